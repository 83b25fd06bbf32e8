"""Laboratory to field: the exponent comes from a test, and the amplitude from one field reading."""

import corrofleet
from common import fleet, show


def rows():
    amplitude = 0.2 / 2**0.45
    model = {"type": "power-law", "time_unit": "mo", "coefficient": amplitude, "exponent": 0.45, "limit": 1}
    trace = corrofleet.trace(
        fleet({"model": model}, "1 y", {"plan": {"inspect_every": "1 y"}}), engine="compiled"
    )
    yield "Loss after 12 months, g", "", f"{amplitude * 12**0.45:.4f}", f"{trace.level.max():.4f}"


if __name__ == "__main__":
    show(rows())
