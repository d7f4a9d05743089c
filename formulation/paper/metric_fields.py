"""The metrics that the equations compute and the simulator measures. No equation stands here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Metrics:
    """Rates are fractions. Stocks and shortages are for one plane or one parking orbit."""

    tessac: float
    """M$ a year, Eq. 47."""
    plane_fill_rate: float
    parking_fill_rate: float | None
    """None under the direct strategy."""
    plane_stock: float
    parking_stock_batches: float
    plane_shortage: float
    """Satellites a cycle."""
    parking_shortage_batches: float
    p2: float
    """The share of cycles with an auxiliary order."""
    total_spares: float
    primary_launches_per_year: float
    auxiliary_launches_per_year: float
