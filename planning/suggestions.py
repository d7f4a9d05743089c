"""What dropping each row of a manifest, or moving it by a quarter, would do."""

import datetime
from dataclasses import dataclass
from typing import Literal

from orbitspares.planning.differences import Change
from orbitspares.planning.manifests import ManifestRow


@dataclass(frozen=True)
class Suggestion:
    """One change to one row, with the others left as they are."""

    row: ManifestRow
    action: Literal["drop", "earlier", "later"]
    date: datetime.date | None
    """To which it moves."""
    change: Change
    """Against the manifest as it stands."""
    years_out_of_reach: list[int]
    pays: bool
    """It loses no year, and either gains one or lowers the cost with its charges beyond noise."""
