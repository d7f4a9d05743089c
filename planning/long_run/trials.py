"""A trial: one simulation of a design, read at every level, and its row in a folder. It holds no prices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.special import gammainc

from orbitspares.formulation.fields import MAX_STOCK
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.costs import Usage
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy
from orbitspares.planning.long_run.design import TRIGGERS, LongRunDesign
from orbitspares.planning.trial_folders import Codec
from orbitspares.simulation.long_run import flows, state
from orbitspares.simulation.long_run.failures import Hazard
from orbitspares.simulation.long_run.run_setup import Setup
from orbitspares.simulation.long_run.simulator import setup_for
from orbitspares.simulation.measurement import LIMITED_METRICS
from orbitspares.simulation.service import cluster_size

CURVES = ("unfilled", "unfilled_error", "short", "short_error", "in_planes")
"""These run by level from 0: the shares of failures unfilled and of time short, their errors, and spares."""
MAX_SETTLING_FAILURES = 2e6
RARE_EVENTS = 0.2
"""A trial is taken to have missed so many late launches, as a standard error."""
LENGTH_FACTOR = 4

_SHORTEST = 2**15
_SEARCH_STREAM = 4
_BATCHES = 8  # for a trial's standard errors
_PIECE = 2**19  # failures drawn at once, to bound the memory
_OVERHEAD = 4000  # setting a trial up takes as long as this many failures
_USE_MARGIN = 2.0  # so that a channel which counts here still does when the policy is confirmed
_SCALARS = {name: name for name in ("seed", "work", "strategy", "propellant_kg", "propellant_p95_kg")}
_SCALARS |= {"rung": "length", "unseen": "rare_shortfall"}
"""These are the fields of a trial, by their columns."""
_DESIGN = [name for name in LongRunDesign._fields if name not in ("reorder_at", "aimed")]
_LATER = ("fleet_reorder_at", "propellant_p95_kg")
"""Earlier parts may lack these columns."""
_USAGE = [f"discounted_{name}" for name in Usage._fields]
_RESOURCES = ["parked_or_climbing", *LIMITED_METRICS[1:]]
_ERRORS = [f"{name}_error" for name in _RESOURCES]


def failures_in(length: int) -> int:
    """Return the failures in a trial of that length. Each step of length multiplies them."""
    return _SHORTEST * LENGTH_FACTOR**length


@dataclass(frozen=True, eq=False)
class LongRunTrial:
    design: LongRunDesign
    length: int
    seed: int
    work: float
    """Its unit is the time that one failure takes to simulate."""
    strategy: TopUpStrategy | None
    """This is what it works out as, or None where launches pile up or the design is too slow to simulate."""
    rare_shortfall: float
    """Events too rare to show in this trial may leave about this share of failures unfilled."""
    propellant_kg: float
    """This is for the mean stay."""
    propellant_p95_kg: float | None
    """This is None in a stored trial that did not count the stays."""
    usage: Usage
    """This leaves out the spares in planes."""
    resources: Array
    """This holds each of LIMITED_METRICS, without the spares in planes."""
    resource_errors: Array
    curves: Array
    """This has a row for each of CURVES."""

    @cached_property
    def policy(self) -> TopUpPolicy:
        """Return the design at an arbitrary level."""
        return self.design.at(min(self.design.gap, MAX_STOCK))


def run_trials(
    scenario: Scenario, seed: int, batch: tuple[int, Sequence[LongRunDesign]]
) -> list[LongRunTrial]:
    """Try designs at one length, so that they all meet the same failures."""
    length, designs = batch
    hazard = Hazard.of(scenario)
    size = failures_in(length)
    pieces = math.ceil(size / _PIECE)
    runs = [_Run(scenario, design, size / pieces) for design in designs]
    for piece in range(pieces):
        if going := [run for run in runs if not run.abandoned]:
            weeks = 2 ** (math.ceil(2 * math.log2(max(run.ends[-1] for run in going))) / 2)
            schedule = _schedule(hazard, (seed, _SEARCH_STREAM, length, piece), weeks)
            for run in going:
                run.abandoned = bool(run.setup.play(schedule, run.ends, run.books).clock["piled_up"][0])
    return [run.trial(length, seed, pieces) for run in runs]


_schedule = lru_cache(maxsize=6)(Hazard.schedule)
"""The batches of a round share their failures."""


class _Run:
    """This is one run, cut into batches."""

    def __init__(self, scenario: Scenario, design: LongRunDesign, size: float) -> None:
        self.design = design
        self.setup = setup_for(scenario, design.at(min(design.gap, MAX_STOCK)))
        settling, per_week = self.setup.settling_weeks, self.setup.hazard.per_week
        weeks = max(size / per_week, 2 * settling)
        self.years = weeks / _BATCHES / WEEKS_PER_YEAR
        self.ends = settling + np.linspace(0, weeks, _BATCHES + 1)
        self.abandoned = settling * per_week > MAX_SETTLING_FAILURES
        self.books = self.setup.new_books(_BATCHES + 1, _depths(self.setup), follow_planes=bool(design.gap))

    def trial(self, length: int, seed: int, pieces: int) -> LongRunTrial:
        setup = self.setup
        ledger = self.books.ledger
        work = float(max(ledger[:, state.FAILURES].sum(), ledger[:, state.PASSES].sum()) + _OVERHEAD)
        if self.abandoned:
            idle = Usage(0, 0, 0, 0, 0)
            nothing = np.zeros(len(LIMITED_METRICS))
            never = np.ones((len(CURVES), 1))
            return LongRunTrial(self.design, length, seed, work, None, 1, 0, 0, idle, nothing, nothing, never)
        years = self.years * pieces
        totals = ledger[1:]
        by_batch = flows.balanced_usage(setup, totals, years)
        usage = Usage(*np.mean(by_batch, axis=1).tolist())
        resources = np.array([by_batch.spares, *flows.launches_by_launcher(setup.rule, by_batch)])
        cluster = cluster_size(setup.rule.parking_launch, setup.rule.direct_launch)
        rare_shortfall = float(RARE_EVENTS * cluster / max(totals[:, state.FAILURES].sum(), 1))
        return LongRunTrial(
            self.design,
            length,
            seed,
            work,
            flows.strategy_of(setup, usage, _USE_MARGIN),
            rare_shortfall,
            flows.propellant_kg(setup, flows.mean_stay_years(usage)),
            flows.propellant_kg(setup, flows.long_stay_years(usage, self.books.stays)),
            usage,
            resources.mean(axis=1),
            resources.std(axis=1) / math.sqrt(_BATCHES - 1),
            self._curves(years, rare_shortfall),
        )

    def _curves(self, years: float, rare_shortfall: float) -> Array:
        books = self.books
        planes = self.setup.rule.planes
        if books.follow_planes:
            at_depth = books.weeks_at[1:] / (years * WEEKS_PER_YEAR * planes)
        else:
            at_depth = _depths_from_passes(self.setup, books.unmet_at[1:], years)
        # At a constant rate failures see the planes as time does, which is the quieter measure.
        unfilled, error = _tail(at_depth, rare_shortfall)
        short, short_error = np.append(unfilled[1:], unfilled[-1]), np.append(error[1:], error[-1])
        in_planes = planes * _spares(at_depth.mean(axis=0))
        levels = max(np.count_nonzero(unfilled > 1e-9) + 1, 2)
        return np.array([unfilled, error, short, short_error, in_planes])[:, :levels]


def _depths(setup: Setup) -> int:
    """Return a greater depth than a plane is likely ever to reach."""
    rule = setup.rule
    weeks = 2 * setup.lead_weeks + rule.transfer + 3 * rule.interval * (not rule.direct_launch)
    owed = max(-rule.reorder_at, 0) * (1 if rule.aimed else rule.orbits)
    mean = (setup.hazard.per_week * weeks + 2 * owed) / rule.planes
    return int(min(mean + 7 * math.sqrt(mean) + 12 + (rule.gap if rule.direct_launch else 0), MAX_STOCK + 2))


def _tail(weights: Array, rare_shortfall: float) -> tuple[Array, Array]:
    """Return the share at or beyond each depth, and its error: the groups' spread, pooled with a guess."""
    beyond = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    groups = len(beyond)
    totals = beyond[:, :1]
    whole = max(float(totals.sum()), 1e-300)
    share = beyond.sum(axis=0) / whole
    squares = np.square(beyond - share * totals).sum(axis=0) * groups / whole / whole
    return share, np.sqrt((squares + 3 * rare_shortfall * share * np.abs(1 - share)) / (groups + 2))


def _spares(at_depth: Array) -> Array:
    """Return E[(level - depth)+] at each level."""
    return np.append(0, np.cumsum(np.cumsum(at_depth))[:-1])


def _depths_from_passes(setup: Setup, unmet: Array, years: float) -> Array:
    """Without direct launches, a plane's depth is exactly what its last pass left unmet, plus Poisson demand
    over the transfer and a uniform share of an interval. Only the first is simulated.
    """
    rule = setup.rule
    depths = unmet.shape[1]
    left = unmet / (rule.planes * years * WEEKS_PER_YEAR / rule.interval)
    left[:, 0] = np.maximum(1 - left[:, 1:].sum(axis=1), 0)
    least, most = (
        np.array([rule.transfer, rule.transfer + rule.interval]) * setup.hazard.per_week / rule.planes
    )
    counts = np.arange(1, depths + 1)
    demand = np.maximum(gammainc(counts, most) - gammainc(counts, least), 0) / (most - least)
    at_depth = np.array([np.convolve(row, demand)[:depths] for row in left])
    at_depth[:, -1] += np.maximum(1 - at_depth.sum(axis=1), 0)
    return at_depth


def _schema() -> Any:
    """Keep every column that this format has had, so that pandas opens old and new parts together."""
    import pyarrow as pa

    whole, number = pa.int64(), pa.float64()
    types = dict.fromkeys((*_DESIGN, *TRIGGERS, "parking_start", "rung", "seed"), whole)
    types |= dict.fromkeys(("direct_launcher", "strategy"), pa.string())
    types |= dict.fromkeys(("parking_altitude_km", "parking_tilt_deg", "last_order_years"), number)
    types |= dict.fromkeys(
        ("work", "unseen", "propellant_kg", "propellant_p95_kg", *_USAGE, *_RESOURCES, *_ERRORS), number
    )
    return pa.schema(types | dict.fromkeys((*CURVES, "in_planes_discounted"), pa.list_(number)))


def _to_row(trial: LongRunTrial) -> dict[str, Any]:
    design = trial.design
    numbers = [*trial.usage, *trial.resources, *trial.resource_errors, *trial.curves.tolist()]
    row = design._asdict() | {column: getattr(trial, name) for column, name in _SCALARS.items()}
    row |= dict(zip((*_USAGE, *_RESOURCES, *_ERRORS, *CURVES), numbers, strict=True))
    return row | {
        "direct_launcher": LAUNCHERS[design.direct_launcher] if design.gap else None,
        design.trigger: design.reorder_at,
        "in_planes_discounted": row["in_planes"],
    }


def _from_row(row: dict[str, Any]) -> LongRunTrial:
    row = (
        dict.fromkeys(_LATER)
        | row
        | {"direct_launcher": LAUNCHERS.index(row["direct_launcher"] or "primary")}
    )
    aimed = row["fleet_reorder_at"] is not None
    resources, errors, curves = (
        np.array([row[name] for name in names]) for names in (_RESOURCES, _ERRORS, CURVES)
    )
    return LongRunTrial(
        LongRunDesign(**{name: row[name] for name in _DESIGN}, reorder_at=row[TRIGGERS[aimed]], aimed=aimed),
        **{name: row[column] for column, name in _SCALARS.items()},
        usage=Usage(*(row[name] for name in _USAGE)),
        resources=resources,
        resource_errors=errors,
        curves=curves,
    )


CODEC = Codec(1, _schema, _to_row, _from_row)
