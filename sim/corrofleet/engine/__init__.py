"""One set of rules and two engines that schedule them.

`plan` turns a scenario and a policy into the arrays of `state`. `rules`, with `aging`, `clock`, `ledger`
and `streams`, changes those arrays and says when the next thing is due. `compiled` and `processes` only
keep time.
"""
