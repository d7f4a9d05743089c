"""How a trial of the long run is kept in a folder. docs/reference/formats.md has the columns."""

from typing import Any

import numpy as np

from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.top_up.costs import Usage
from orbitspares.planning.long_run.design import TRIGGERS, Design
from orbitspares.planning.long_run.trials import CURVES, Trial
from orbitspares.planning.trial_folders import Codec
from orbitspares.simulation.measurement import LIMITED_METRICS

_SCALARS = {
    name: name for name in ("rung", "seed", "work", "strategy", "propellant_kg", "propellant_p95_kg")
} | {"unseen": "rare_shortfall"}
"""Fields of a trial, by their columns."""
_DESIGN = [name for name in Design._fields if name not in ("reorder_at", "aimed")]
_LATER = ("fleet_reorder_at", "propellant_p95_kg")
"""Columns that earlier parts may lack."""
_USAGE = [f"discounted_{name}" for name in Usage._fields]
_RESOURCES = ["parked_or_climbing", *LIMITED_METRICS[1:]]
_ERRORS = [f"{name}_error" for name in _RESOURCES]


def _schema() -> Any:
    """With every column that this format has had, so that pandas opens old and new parts together."""
    import pyarrow as pa

    whole, number = pa.int64(), pa.float64()
    types = dict.fromkeys((*_DESIGN, *TRIGGERS, "parking_start", "rung", "seed"), whole)
    types |= dict.fromkeys(("direct_launcher", "strategy"), pa.string())
    types |= dict.fromkeys(("parking_altitude_km", "parking_tilt_deg", "last_order_years"), number)
    types |= dict.fromkeys(
        ("work", "unseen", "propellant_kg", "propellant_p95_kg", *_USAGE, *_RESOURCES, *_ERRORS), number
    )
    return pa.schema(types | dict.fromkeys((*CURVES, "in_planes_discounted"), pa.list_(number)))


def _to_row(trial: Trial) -> dict[str, Any]:
    design = trial.design
    numbers = [*trial.usage, *trial.resources, *trial.resource_errors, *trial.curves.tolist()]
    row = design._asdict() | {column: getattr(trial, name) for column, name in _SCALARS.items()}
    row |= dict(zip((*_USAGE, *_RESOURCES, *_ERRORS, *CURVES), numbers, strict=True))
    return row | {
        "direct_launcher": LAUNCHERS[design.direct_launcher] if design.gap else None,
        design.trigger: design.reorder_at,
        "in_planes_discounted": row["in_planes"],
    }


def _from_row(row: dict[str, Any]) -> Trial:
    row = (
        dict.fromkeys(_LATER)
        | row
        | {"direct_launcher": LAUNCHERS.index(row["direct_launcher"] or "primary")}
    )
    aimed = row["fleet_reorder_at"] is not None
    resources, errors, curves = (
        np.array([row[name] for name in names]) for names in (_RESOURCES, _ERRORS, CURVES)
    )
    return Trial(
        Design(**{name: row[name] for name in _DESIGN}, reorder_at=row[TRIGGERS[aimed]], aimed=aimed),
        **{name: row[column] for column, name in _SCALARS.items()},
        usage=Usage(*(row[name] for name in _USAGE)),
        resources=resources,
        resource_errors=errors,
        curves=curves,
    )


CODEC = Codec(1, _schema, _to_row, _from_row)
