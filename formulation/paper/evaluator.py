"""From policies to their metrics: the one path that tables, searches, the GA and `evaluate` all take."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from orbitspares.formulation.orbits import Passes, passes
from orbitspares.formulation.paper.costs import usage
from orbitspares.formulation.paper.fixed_point import close_loop, miss_probability
from orbitspares.formulation.paper.lead_times import average_over_orbits, mean_drift_weeks, mean_launch_weeks
from orbitspares.formulation.paper.parking import parking_stock
from orbitspares.formulation.paper.plane import CycleTerms, Extent, PlaneTable, cycle_quantity, plane_stock
from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.paper.single_source import fill_rate, launch_shortage, mean_stock
from orbitspares.formulation.rows import Array, Rows, length, take
from orbitspares.formulation.schema.scenario import Scenario

_TABLE_CELLS = 2_000_000  # the largest table built for a mixed bag of policies
_CACHE_CELLS = 20_000_000


def completed(scenario: Scenario, rows: Rows) -> Rows:
    """Add to rows with ES, SL and p2 what follows from them: fill rates and usage."""
    rows = rows | {"plane_fill_rate": fill_rate(rows["plane_shortage"], cycle_quantity(rows, rows["p2"]))}
    if "k_q" in rows:
        rows["parking_fill_rate"] = fill_rate(rows["parking_shortage_batches"], rows["k_q"])
    return rows | usage(scenario, rows)


def evaluate_parked(
    scenario: Scenario, policies: Rows, terms: CycleTerms, which: Array, timing: Passes, loops: Array
) -> Rows:
    """Return the metrics of dual or indirect policies. `which` is each one's column in `terms`.

    Policies that differ only by a common shift of R1 and R2 share a fixed point. It is found once for
    each label in `loops`.
    """
    orbits = policies["parking_orbits"]
    _, first, copies = np.unique(loops, return_index=True, return_inverse=True)
    p2, batches_short = (
        each[copies] for each in close_loop(scenario, take(policies, first), terms.p2, which[first])
    )
    miss = miss_probability(batches_short, policies["k_q"])
    excess = average_over_orbits(terms.excess, which, miss, orbits)
    metrics = {
        "plane_shortage": average_over_orbits(terms.shortage, which, miss, orbits),
        "plane_stock": plane_stock(scenario, policies, p2, excess, mean_drift_weeks(timing, miss)),
        "parking_shortage_batches": batches_short,
        "parking_stock_batches": parking_stock(scenario, policies, p2),
        "p2": p2,
    }
    return completed(scenario, policies | metrics)


def evaluate_direct(scenario: Scenario, policies: Rows) -> Rows:
    """Return the metrics of direct policies: Eqs. 10 and 14, over one launcher's lead time."""
    rate = scenario.plane_failures_per_week
    metrics = {name: np.zeros(length(policies)) for name in ("plane_shortage", "plane_stock", "p2")}
    for index in np.unique(policies["launcher"]):
        launcher = scenario.launcher(LAUNCHERS[index])
        chosen = policies["launcher"] == index
        r1, q1 = policies["r1"][chosen], policies["q1"][chosen]
        metrics["plane_shortage"][chosen] = launch_shortage(r1, rate, launcher)
        metrics["plane_stock"][chosen] = mean_stock(r1, q1, rate * mean_launch_weeks(launcher))
    return completed(scenario, policies | metrics)


class Evaluator:
    """This gives the metrics of any policies of one strategy. Dual ones must have R1 > R2.

    Given an `extent` that covers all it will be asked, it keeps each parking configuration's table.
    """

    def __init__(self, scenario: Scenario, extent: Extent | None = None, most_orbits: int = 1) -> None:
        self._scenario = scenario
        cells = extent.cells * most_orbits if extent else _TABLE_CELLS
        self._extent = extent if cells <= _TABLE_CELLS else None
        self._table = lru_cache(maxsize=max(_CACHE_CELLS // cells, 1))(self._build_table)

    def __call__(self, policies: Rows) -> Rows:
        if "launcher" in policies:
            return evaluate_direct(self._scenario, policies)
        count = length(policies)
        shortage, p2, excess = np.zeros((3, int(policies["parking_orbits"].max()), count))
        transfer, interval = np.zeros((2, count))
        for (orbits, altitude, alpha_w), members, extent in self._groups(policies):
            terms = self._table(orbits, altitude, alpha_w, extent).terms(take(policies, members))
            shortage[:orbits, members], p2[:orbits, members] = terms.shortage, terms.p2
            excess[:orbits, members] = terms.excess
            timing = passes(self._scenario, orbits, altitude)
            transfer[members], interval[members] = timing.transfer_weeks, timing.interval_weeks
        terms = CycleTerms(shortage, p2, excess)
        each = np.arange(count)
        timing = Passes(policies["parking_orbits"], interval, transfer)
        return evaluate_parked(self._scenario, policies, terms, each, timing, each)

    def _build_table(self, orbits: int, altitude: float, alpha_w: float | None, extent: Extent) -> PlaneTable:
        return PlaneTable.for_every_orbit(
            self._scenario, passes(self._scenario, orbits, altitude), alpha_w, extent
        )

    def _groups(self, policies: Rows) -> Iterator[tuple[tuple[int, float, float | None], Array, Extent]]:
        """Yield the configuration, indices and table's extent of policies that can share a table."""
        alphas = policies["alpha_w"].tolist() if "alpha_w" in policies else [None] * length(policies)
        keys = zip(
            policies["parking_orbits"].tolist(), policies["parking_altitude_km"].tolist(), alphas, strict=True
        )
        groups: dict[tuple[int, float, float | None], list[int]] = {}
        for index, key in enumerate(keys):
            groups.setdefault(key, []).append(index)
        for key, indices in groups.items():
            members = np.array(indices)
            extent = self._extent or Extent.of(take(policies, members))
            if extent.cells * key[0] <= _TABLE_CELLS:
                yield key, members, extent
            else:
                yield from ((key, one, Extent.of(take(policies, one))) for one in members[:, None])
