"""A trial: one simulation of a policy, which holds no prices. And how trials are stored."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from orbitspares.formulation.fields import as_assignments
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.policy import ALL_RISKS, GIVEN_VARIABLES, TopUpPolicy, TopUpStrategy
from orbitspares.planning.trial_folders import Codec
from orbitspares.simulation.missions.costs import Purchases, discounted
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.measuring import most_propellant_kg, strategy_of
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import Sample

TRIALS_FORMAT = 4
_USE_MARGIN = 2
"""Times its least share that a channel must supply in a trial, so as to count when it is confirmed too."""

_LEDGER = {
    "short_plane_weeks": state.SHORT_PLANES,
    "weeks_under_least": state.UNDER_LEAST,
    "held_weeks": state.HELD,
    "parked_weeks": state.PARKED,
    "climbing_weeks": state.CLIMBING,
    "failures": state.FAILURES,
    "unfilled": state.UNFILLED,
}
_VARIABLES = [name for name in TopUpPolicy.model_fields if name not in GIVEN_VARIABLES]
_TOTALS = tuple(name for name in Purchases._fields if name != "orders")
_SCALARS = ("runs", "seed", "launcher_terms", "strategy", "propellant_kg")


@dataclass(frozen=True, eq=False)
class Trial:
    policy: TopUpPolicy
    runs: int
    seed: int
    launcher_terms: str
    strategy: TopUpStrategy | None
    """In practice. It is None where launches pile up."""
    propellant_kg: float
    """What 95 % of its parked spares burn at most."""
    ledger: Array
    """By group, year and column, summed over the group's missions."""
    launches: Array
    """By group, year and launcher, summed in the same way."""
    bought: Purchases
    """Of a mean mission, discounted."""


def terms_of(scenario: Scenario, policy: TopUpPolicy) -> str:
    """Name the capacities and the aiming on which this policy's trials depend. A folder may mix them."""
    names = filter(None, (policy.direct_launcher, policy.backup_launcher))
    terms: dict[str, Any] = {f"{name}.capacity": scenario.launcher(name).capacity for name in names}
    if policy.parking_risk:
        terms["primary.aimed_at_launch"] = scenario.primary.aimed_at_launch
        terms["primary.capacity"] = scenario.primary.capacity
    return as_assignments(terms)


def trial_of(prepared: PreparedPolicy, runs: int, seed: int, sample: Sample | None) -> Trial:
    """There is no sample where launches pile up."""
    scenario, years = prepared.mission.scenario, len(prepared.mission.year_ends)
    known = prepared.policy, runs, seed, terms_of(scenario, prepared.policy)
    if sample is None:
        ledger, orders = np.zeros((1, years, state.LEDGER_COLUMNS)), np.zeros((1, years, len(LAUNCHERS), 1))
        return Trial(*known, None, 0.0, ledger, orders[..., 0], discounted(scenario, ledger[0], orders[0]))
    return Trial(
        *known,
        strategy_of(prepared, sample, _USE_MARGIN),
        most_propellant_kg(prepared, sample),
        sample.ledger,
        sample.orders.sum(axis=-1),
        discounted(scenario, sample.ledger.sum(axis=0) / runs, sample.orders.sum(axis=0) / runs),
    )


def _schema() -> Any:
    import pyarrow as pa

    whole, number, text = pa.int64(), pa.float64(), pa.string()
    table = pa.list_(pa.list_(number))
    continuous = ("_km", "_deg", "_years", "_weeks")
    types = {name: number if name.endswith(continuous) else whole for name in _VARIABLES}
    types |= {"direct_launcher": text, "learns": pa.bool_()} | dict.fromkeys(ALL_RISKS, pa.list_(number))
    types |= dict(zip(_SCALARS, (whole, whole, text, text, number), strict=True))
    types |= dict.fromkeys((*_LEDGER, *(f"{name}_launches" for name in LAUNCHERS)), table)
    return pa.schema(
        types | {f"discounted_{name}": number for name in _TOTALS} | {"discounted_orders": table}
    )


def _to_row(trial: Trial) -> dict[str, Any]:
    return (
        trial.policy.to_dict()
        | {name: np.atleast_1d(risk).tolist() for name in ALL_RISKS if (risk := getattr(trial.policy, name))}
        | {name: getattr(trial, name) for name in _SCALARS}
        | {name: trial.ledger[..., column].tolist() for name, column in _LEDGER.items()}
        | {f"{name}_launches": trial.launches[..., at].tolist() for at, name in enumerate(LAUNCHERS)}
        | {f"discounted_{name}": np.asarray(value).tolist() for name, value in trial.bought._asdict().items()}
    )


def _policy_of_row(row: dict[str, Any]) -> TopUpPolicy:
    values: dict[str, Any] = {name: row.get(name) for name in _VARIABLES}
    return TopUpPolicy(
        **values | {name: risks[0] for name in ALL_RISKS if len(risks := row.get(name) or []) == 1}
    )


def _from_row(row: dict[str, Any]) -> Trial:
    launches = np.stack([row[f"{name}_launches"] for name in LAUNCHERS], axis=-1)
    ledger = np.zeros((*launches.shape[:2], state.LEDGER_COLUMNS))
    for name, column in _LEDGER.items():
        ledger[..., column] = row[name]
    return Trial(
        _policy_of_row(row),
        **{name: row[name] for name in _SCALARS},
        ledger=ledger,
        launches=launches,
        bought=Purchases(*(np.array(row.get(f"discounted_{name}") or 0.0) for name in Purchases._fields)),
    )


CODEC = Codec(TRIALS_FORMAT, _schema, _to_row, _from_row)
