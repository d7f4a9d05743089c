"""The metrics that the equations compute and the simulator measures. No equation stands here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Metrics:
    """Rates are fractions. Stocks and shortages are for one plane or one parking orbit."""

    tessac: float
    """This is Eq. 47, in M$ a year."""
    plane_fill_rate: float
    parking_fill_rate: float | None
    """This is None under the direct strategy."""
    plane_stock: float
    parking_stock_batches: float
    plane_shortage: float
    """This is in satellites a cycle."""
    parking_shortage_batches: float
    p2: float
    """This is the share of cycles with an auxiliary order."""
    total_spares: float
    primary_launches_per_year: float
    auxiliary_launches_per_year: float
