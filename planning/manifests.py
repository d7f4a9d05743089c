"""A manifest: the launches and builds that the user has in mind, and when each must be ordered."""

import datetime
from dataclasses import dataclass
from typing import Literal

from orbitspares.formulation.schema.today import Destination

Supplier = Literal["primary", "auxiliary", "factory"]


@dataclass(frozen=True)
class ManifestRow:
    line: int
    """In its sheet."""
    date: datetime.date
    """When the launch should be ready to fly, or the satellites be finished."""
    launcher: Supplier
    to: Destination | None
    """None for the factory."""
    satellites: int
    parking_orbit: int | None = None
    """From 1. By default the emptiest."""
