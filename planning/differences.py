"""The difference between two policies, measured on the same random numbers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Change:
    """Intervals are 95 %, of the paired differences."""

    total_cost: float
    """M$ over the whole mission, as a present value."""
    total_cost_interval: tuple[float, float]
    year: int | None
    """From 1: the one whose service changes most. It is None, with the rest, if none changes beyond noise."""
    metric: str | None
    """That of a target, such as `availability`."""
    service: float | None
    """The change in that metric, as a fraction."""
    service_interval: tuple[float, float] | None
