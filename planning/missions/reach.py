"""The years of a mission from today that no plan tried can meet, found by trying the boldest ones."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import product

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.search_ranges import SearchRanges
from orbitspares.formulation.top_up.policy import TopUpPolicy
from orbitspares.planning.missions.designs import Designs, Values
from orbitspares.planning.missions.guesses import Guesses
from orbitspares.planning.missions.space import Family, Space
from orbitspares.planning.missions.table import play_all, search_groups
from orbitspares.planning.planner import OutOfReach, Workers
from orbitspares.planning.verdicts import RISK
from orbitspares.simulation.missions.measuring import Accounts
from orbitspares.simulation.missions.prepared_mission import PreparedMission, years_beyond
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import GROUPS, runs_for
from orbitspares.simulation.waits import slow_lead_weeks

Targets = Mapping[str, float]

_STREAM = 8
_RACE = ((4e4, 4), (3e5, 1), (3e6, 1))
"""The work of each round, and the policies that it keeps for each year."""
_SETTLING_WORK = 1.2e7
_BOLDNESS = ((3.7, 0), (2.4, 0), (1.4, 0), (1.2, 2))
"""Safeties, and mean waits by which to order early. The boldest may waste ground and parked spares."""
_AMPLE_SPARES, _AMPLE_CAUTION = 5, 5
_EASY, _HARD_SHORTFALL, _FAR = 0.1, 0.3, 1.6
"""Shares of the allowed shortfall. Under the first nothing more is tried; over the second a year is hard."""
_RISK_FIRST = 0.96
"""Another rule stands for a year only where the rule by risk misses more than this share."""


class Reach:
    """A new mission has no such years, since its spares ride up."""

    def __init__(self, scenario: Scenario, workers: Workers) -> None:
        self._workers = workers
        self._scenario = scenario.model_copy(update={"search": SearchRanges()})
        self._samples: dict[tuple[TopUpPolicy, int, bool], Accounts | None] = {}
        self._given_up: dict[tuple[tuple[str, float], ...], set[int]] = {}
        self._best: dict[tuple[tuple[str, float], ...], list[Accounts]] = {}

    @cached_property
    def _mission(self) -> PreparedMission:
        """Once supply has had time to arrive, only the factory's rate or a calendar can keep it short."""
        scenario = self._scenario
        assert scenario.mission
        launchers = [scenario.launcher(name) for name in scenario.launcher_names]
        weeks = min(map(slow_lead_weeks, launchers)) + scenario.satellite.build_weeks
        years = math.ceil(weeks / WEEKS_PER_YEAR) + 1
        is_capped = scenario.satellite.builds_per_year or any(each.flies_every_weeks for each in launchers)
        if is_capped or years >= scenario.mission.years:
            return PreparedMission(scenario, beyond=years_beyond(scenario))
        first_years = scenario.mission.model_copy(update={"years": years, "continues": True})
        return PreparedMission(scenario.model_copy(update={"mission": first_years}))

    @cached_property
    def _bold_policies(self) -> list[TopUpPolicy]:
        """The first is by risk, and direct on the quickest launcher."""
        scenario = self._scenario
        designs = Designs(Space(scenario), 1)
        guesses, found = Guesses(designs), []

        def lead(family: Family) -> tuple[bool, bool, float]:
            launcher = scenario.launcher(family.launcher or "primary")
            return family.rule != "risk", family.refills, launcher.mean_lead_weeks

        for family in sorted(designs.space.axes, key=lead):
            for known, safety in _bold_designs(scenario, family, designs.space):
                design, usual = guesses.completed(family, known)
                found.append(designs.policy(design, usual if safety is None else np.array([safety])))
        return [policy for policy in dict.fromkeys(found) if policy]

    def _run(self, policies: list[TopUpPolicy], runs: int, *, as_a_trial: bool = False) -> list[Accounts]:
        """Leave out any whose launches pile up."""
        seed, groups = (
            (self._workers.seed, _STREAM, runs),
            [(group, runs // GROUPS) for group in range(GROUPS)],
        )
        draws = search_groups(self._workers.seed, runs) if as_a_trial else (seed, groups)
        new = [
            PreparedPolicy.of(self._mission, each)
            for each in policies
            if (each, runs, as_a_trial) not in self._samples
        ]
        for prepared, sample in zip(
            new, play_all([(each, *draws) for each in new], self._workers), strict=True
        ):
            accounts = Accounts(self._mission.scenario, prepared, sample) if sample else None
            self._samples[prepared.policy, runs, as_a_trial] = accounts
        return [accounts for each in policies if (accounts := self._samples[each, runs, as_a_trial])]

    def _best_by_year(self, targets: Targets) -> list[Accounts]:
        """Return a long run of the best policy for each of the first years; none if all are easy."""
        if self._scenario.today is None or not targets:
            return []
        if (key := tuple(targets.items())) not in self._best:
            self._best[key] = self._raced(targets)
        return self._best[key]

    def _raced(self, targets: Targets) -> list[Accounts]:
        runs = runs_for(self._mission, _RACE[0][0])
        tried = self._run(self._bold_policies[:1], runs, as_a_trial=True)
        if tried and _shortfalls(tried[0], targets).max() <= _EASY:
            return []
        policies, best = self._bold_policies, np.zeros((0, 0), int)
        for work, kept in _RACE:
            tried = self._run(policies, runs_for(self._mission, work))
            if not tried:
                return []
            shortfalls = np.array([_shortfalls(each, targets) for each in tried])
            # Where a year is easy, or is far beyond every policy, it matters little which is best.
            is_close = (shortfalls.min(axis=0) > _HARD_SHORTFALL) & (shortfalls.min(axis=0) < _FAR)
            least = [
                [_HARD_SHORTFALL if each.prepared.policy.rule == "risk" else _RISK_FIRST] for each in tried
            ]
            best = np.argsort(np.maximum(shortfalls, least), axis=0, kind="stable")[:kept]
            policies = list(
                dict.fromkeys(tried[at].prepared.policy for at in (*best[0], *best[:, is_close].flat))
            )
        return [self._settled(tried[at], year, targets) for year, at in enumerate(best[0])]

    def _settled(self, accounts: Accounts, year: int, targets: Targets) -> Accounts:
        """Run it for longer if it seems to meet that year, but the sample is too small to show it."""
        if _shortfalls(accounts, targets)[year] > 1 or _is_shown(accounts, year, targets):
            return accounts
        longer = self._run([accounts.prepared.policy], runs_for(self._mission, _SETTLING_WORK))
        return longer[0] if longer else accounts

    def out_of_reach(self, targets: Targets) -> list[OutOfReach]:
        """A year that even the best of them cannot be shown to meet could not be confirmed under any plan."""
        found = []
        for year, accounts in enumerate(self._best_by_year(targets)):
            if year in self._given_up.get(tuple(targets.items()), ()) or not _is_shown(
                accounts, year, targets
            ):
                served = accounts.service([year]).items()
                found.append(
                    OutOfReach(year + 1, {name: each.value for name, each in served if name in targets})
                )
        return found

    def hard_years(self, targets: Targets) -> dict[int, TopUpPolicy]:
        """Return the policy that did best in each year, from 0, that is only just within reach."""
        lost = {each.year - 1 for each in self.out_of_reach(targets)}
        return {
            year: accounts.prepared.policy
            for year, accounts in enumerate(self._best_by_year(targets))
            if year not in lost
            and (
                accounts.prepared.policy.rule != "risk"
                or _shortfalls(accounts, targets)[year] > _HARD_SHORTFALL
            )
        }

    def give_up_hardest_year(self, targets: Targets) -> bool:
        """A year may be met only at the expense of others. Return False if there is no hard year left."""
        best, hard = self._best_by_year(targets), self.hard_years(targets)
        if hard:
            hardest = max(hard, key=lambda year: _shortfalls(best[year], targets)[year])
            self._given_up.setdefault(tuple(targets.items()), set()).add(hardest)
        return bool(hard)

    def unavoidable(self, targets: Targets, name: str, years: int) -> Array:
        """Return the share of a service that the best of them still misses, by year."""
        shares = np.zeros(years)
        for year, accounts in enumerate(self._best_by_year(targets)[:years]):
            shares[year] = _missed(accounts, name)[year]
        return shares

    def excess_of_draws(self, targets: Targets, name: str, runs: int, years: int) -> Array:
        """Return what the draws of a trial add to that share.

        Every trial of that length meets the same draws, so taking this off leaves it far less noisy.
        """
        excess = np.zeros(years)
        for year, accounts in enumerate(self._best_by_year(targets)[:years]):
            usual = _missed(accounts, name)[year]
            if _HARD_SHORTFALL < usual / (1 - targets[name]) < 1:
                for drawn in self._run([accounts.prepared.policy], runs, as_a_trial=True):
                    excess[year] = _missed(drawn, name)[year] - usual
        return excess


def _is_shown(accounts: Accounts, year: int, targets: Targets) -> bool:
    """Whether the sample shows that the year, from 0, meets its targets."""
    served = accounts.service([year]).items()
    return all(each.lower_bound(1 - RISK / 2) >= targets[name] for name, each in served if name in targets)


def _missed(accounts: Accounts, name: str) -> Array:
    missed, chances = accounts.misses[name]
    return missed.sum(axis=0) / np.maximum(chances.sum(axis=0), 1e-9)


def _shortfalls(accounts: Accounts, targets: Targets) -> Array:
    """Return each year's worst, as a share of what its target allows."""
    return np.max([_missed(accounts, name) / (1 - target) for name, target in targets.items()], axis=0)


def _bold_designs(scenario: Scenario, family: Family, space: Space) -> list[tuple[Values, float | None]]:
    """Each has its safety under the rule by risk."""
    ample = scenario.constellation.satellites_per_plane + _AMPLE_SPARES
    planes = scenario.constellation.planes
    known: Values = {"parking_orbits": planes, "direct_launch": 1}
    if family.rule != "risk":
        known |= {"top_up_to": ample, "direct_at": ample, "caution": _AMPLE_CAUTION, space.trigger: planes}
        levels = (ample, 2, 1, 0) if family.rule == "fixed" and not family.refills else (ample,)
        return [(known | {"top_up_to": level, "direct_at": level - 1}, None) for level in levels]
    known |= dict.fromkeys(("top_up_risk", "direct_risk", "parking_risk", "build_risk"), 0.0)
    del known["top_up_risk" if family.refills else "direct_risk"]
    orbits = sorted({planes, max(planes // 2, 1)}) if family.refills else [planes]
    wait = scenario.launcher(family.launcher or "primary").mean_wait_weeks
    ahead = space.axes[family].get("builds_ahead", [False])
    return [
        (known | {"parking_orbits": count, "builds_ahead": builds_ahead, "early_weeks": waits * wait}, safety)
        for (safety, waits), count, builds_ahead in product(_BOLDNESS, orbits, ahead)
    ]
