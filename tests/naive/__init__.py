"""A slow, plain simulator written from the manual alone, to catch a rule that both engines get wrong.

It must import nothing from corrofleet. To add a rule, write a step in `rules.py`, give it its place in
`STEPS`, and say in `history.next_time` when it falls due.
"""

from naive.history import simulate

__all__ = ["simulate"]
