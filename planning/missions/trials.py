"""A trial: one simulation of a policy, which holds no prices. And how trials are stored."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.trial_folders import Codec
from orbitspares.simulation.missions.costs import Purchases, discounted
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.measuring import most_propellant_kg, strategy_of
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import Sample

TRIALS_FORMAT = 2

_LEDGER = {
    "short_plane_weeks": state.SHORT_PLANES,
    "weeks_under_least": state.UNDER_LEAST,
    "held_weeks": state.HELD,
    "parked_weeks": state.PARKED,
    "climbing_weeks": state.CLIMBING,
    "failures": state.FAILURES,
    "unfilled": state.UNFILLED,
}
_TOTALS = ("built", "sent", "parked_years", "spare_years")
_SCALARS = ("runs", "seed", "direct_capacity", "strategy", "propellant_kg")


@dataclass(frozen=True, eq=False)
class Trial:
    policy: TopUpPolicy
    runs: int
    seed: int
    direct_capacity: int
    """Of its direct launcher, which bounds what the rule orders at once."""
    strategy: TopUpStrategy | None
    """In practice. None where launches pile up."""
    propellant_kg: float
    """What 95 % of its parked spares burn at most."""
    ledger: Array
    """By group, year and column, summed over the group's missions."""
    launches: Array
    """Likewise, by launcher."""
    worth: Purchases
    """Of a mean mission, discounted."""


def direct_capacity(scenario: Scenario, policy: TopUpPolicy) -> int:
    launcher = getattr(scenario, policy.direct_launcher or "", None)
    return launcher.capacity if launcher else 0


def trial_of(prepared: PreparedPolicy, runs: int, seed: int, sample: Sample | None) -> Trial:
    """There is no sample where launches pile up."""
    scenario, years = prepared.mission.scenario, len(prepared.mission.year_ends)
    known = prepared.policy, runs, seed, direct_capacity(scenario, prepared.policy)
    if sample is None:
        ledger, orders = np.zeros((1, years, state.LEDGER_COLUMNS)), np.zeros((1, years, len(LAUNCHERS), 1))
        return Trial(*known, None, 0.0, ledger, orders[..., 0], discounted(scenario, ledger[0], orders[0]))
    return Trial(
        *known,
        strategy_of(prepared, sample, SETTINGS.use_margin),
        most_propellant_kg(prepared, sample),
        sample.ledger,
        sample.orders.sum(axis=-1),
        discounted(scenario, sample.ledger.sum(axis=0) / runs, sample.orders.sum(axis=0) / runs),
    )


def _schema() -> Any:
    import pyarrow as pa

    whole, number, text = pa.int64(), pa.float64(), pa.string()
    table = pa.list_(pa.list_(number))
    continuous = ("_km", "_deg", "_years", "_weeks", "caution")
    types = {name: number if name.endswith(continuous) else whole for name in TopUpPolicy.model_fields}
    types |= {"direct_launcher": text} | dict(zip(_SCALARS, (whole, whole, whole, text, number), strict=True))
    types |= dict.fromkeys((*_LEDGER, *(f"{name}_launches" for name in LAUNCHERS)), table)
    return pa.schema(
        types | {f"discounted_{name}": number for name in _TOTALS} | {"discounted_orders": table}
    )


def _to_row(trial: Trial) -> dict[str, Any]:
    return (
        trial.policy.to_dict()
        | {name: getattr(trial, name) for name in _SCALARS}
        | {name: trial.ledger[..., column].tolist() for name, column in _LEDGER.items()}
        | {f"{name}_launches": trial.launches[..., at].tolist() for at, name in enumerate(LAUNCHERS)}
        | {f"discounted_{name}": np.asarray(value).tolist() for name, value in trial.worth._asdict().items()}
    )


def _from_row(row: dict[str, Any]) -> Trial:
    launches = np.stack([row[f"{name}_launches"] for name in LAUNCHERS], axis=-1)
    ledger = np.zeros((*launches.shape[:2], state.LEDGER_COLUMNS))
    for name, column in _LEDGER.items():
        ledger[..., column] = row[name]
    return Trial(
        TopUpPolicy(**{name: row.get(name) for name in TopUpPolicy.model_fields}),
        **{name: row[name] for name in _SCALARS},
        ledger=ledger,
        launches=launches,
        worth=Purchases(*(np.array(row.get(f"discounted_{name}", 0)) for name in Purchases._fields)),
    )


CODEC = Codec(TRIALS_FORMAT, _schema, _to_row, _from_row)
