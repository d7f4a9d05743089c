"""Values that a user can type in."""

import math


def rounded(value: float, *, up: bool, digits: int = 3) -> float:
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{(math.ceil(value / unit - 1e-9) if up else math.floor(value / unit + 1e-9)) * unit:.12g}")
