"""From the ledgers of a sample to metrics and costs."""

from dataclasses import dataclass, replace

import numpy as np

from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.costs import Tariff, Usage, running_costs
from orbitspares.simulation.long_run import state
from orbitspares.simulation.long_run.flows import balanced_usage, counted_usage, launches_by_launcher
from orbitspares.simulation.long_run.sampling import ON_HAND_WEEKS, SHORT_WEEKS, UNFILLED, Experiment
from orbitspares.simulation.service import Share, cluster_size, served_share, stand_down_allowance
from orbitspares.simulation.statistics import Estimate, ratio


def with_planes(usage: Usage, ledger: Array, years: Array | float) -> Usage:
    return usage._replace(spares=usage.spares + ledger[..., ON_HAND_WEEKS] / WEEKS_PER_YEAR / years)


@dataclass(frozen=True)
class LongRunAccounts:
    """This holds a sample's ledger by run, period and column, with what is needed to read it."""

    scenario: Scenario
    tariff: Tariff
    experiment: Experiment
    ledger: Array

    @property
    def totals(self) -> Array:
        return self.ledger.sum(axis=1)

    @property
    def years(self) -> Array:
        """Return the years simulated in each run."""
        return np.full(self.experiment.runs, self.experiment.years)

    def mean(self, by_run: Array | float) -> Estimate:
        ones = np.ones(self.experiment.runs)
        return ratio(by_run * ones, ones)

    def usage(self) -> Usage:
        """Return what a mean year of each run uses."""
        experiment = self.experiment
        totals = self.totals
        return with_planes(balanced_usage(experiment.setup, totals, experiment.years), totals, self.years)

    def costs(self) -> dict[str, Array]:
        """Return the parts of the annual cost in each run."""
        return running_costs(self.scenario, self.tariff, self.usage())

    def service(self, totals: Array, years: Array) -> tuple[Share, Share]:
        """Return the fill rate and the availability over a part of each run."""
        experiment = self.experiment
        failures = totals[:, state.FAILURES]
        rule = experiment.setup.rule
        independent = float(failures.sum()) / cluster_size(rule.parking_launch, rule.direct_launch)
        plane_weeks = years * WEEKS_PER_YEAR * rule.planes
        allowance = self._stand_down_allowance(totals.sum(axis=0))
        return (
            served_share(
                totals[:, UNFILLED], failures, independent, 0, float(experiment.level > 0), allowance
            ),
            served_share(
                totals[:, SHORT_WEEKS], plane_weeks, max(independent, experiment.runs), 0, 1, allowance
            ),
        )

    def _stand_down_allowance(self, sums: Array) -> float:
        """This is a share of failures. The share of time short is the smaller, so it serves for that too."""
        setup = self.experiment.setup
        columns = (state.PARKING_LOST, state.PARKING_ORDERS), (state.DIRECT_LOST, state.DIRECT_ORDERS)
        unfilled = sum(
            stand_down_allowance(
                setup.hazard.per_week * launcher.stand_down_weeks,
                sums[lost],
                launcher.failure_probability * sums[orders],
            )
            for launcher, (lost, orders) in zip(setup.launchers, columns, strict=True)
        )
        return float(unfilled / max(sums[state.FAILURES], 1))

    def estimates(self) -> dict[str, Estimate | None]:
        """Estimate each of `TopUpMetrics`, with None where it does not apply."""
        rule = self.experiment.setup.rule
        uncharged = self._uncharged()
        totals = self.totals
        usage = self.usage()
        weeks = self.years * WEEKS_PER_YEAR
        cost = sum(self.costs().values())
        (fill, availability) = self.service(totals, self.years)
        primary, auxiliary = launches_by_launcher(rule, usage)
        lost = self._lost(usage)
        missing_weeks = (
            totals[:, ON_HAND_WEEKS]
            + totals[:, state.DEPTH_WEEKS]
            - self.experiment.level * rule.planes * weeks
        )
        short = ratio(totals[:, SHORT_WEEKS], weeks * rule.planes)
        return {
            "annual_cost": self.mean(cost),
            "tessac": self.mean(cost - self.scenario.costs.holding_per_year * uncharged),
            "present_value": None,
            "plane_fill_rate": fill,
            "availability": availability,
            "spares_in_orbit": self.mean(usage.spares),
            "total_spares": self.mean(usage.spares - uncharged),
            "plane_stock": ratio(totals[:, ON_HAND_WEEKS], weeks * rule.planes),
            "parking_stock": self.mean(usage.parked / rule.orbits) if rule.orbits else None,
            "failures_per_year": ratio(totals[:, state.FAILURES], self.years),
            "primary_launches_per_year": self.mean(primary),
            "auxiliary_launches_per_year": self.mean(auxiliary),
            "lost_launches_per_year": self.mean(lost.parking_launches + lost.direct_launches),
            "lost_launch_cost": self.mean(sum(running_costs(self.scenario, self.tariff, lost).values())),
            "time_below_strength": replace(short, trials=availability.trials),
            "missing_satellites": ratio(np.maximum(missing_weeks, 0) * (totals[:, SHORT_WEEKS] > 0), weeks),
            "outages_per_year": ratio(totals[:, state.OUTAGES], self.years),
            "mean_outage_weeks": (
                ratio(totals[:, state.OUTAGE_WEEKS], totals[:, state.OUTAGES])
                if totals[:, state.OUTAGES].any()
                else None
            ),
        }

    def _lost(self, usage: Usage) -> Usage:
        to_parking, to_planes = (each.failure_probability for each in self.experiment.setup.launchers)
        return Usage(to_parking * usage.parking_launches, to_planes * usage.direct_launches, 0.0, 0.0, 0.0)

    def _uncharged(self) -> Array:
        """Return the spares on which the paper charges no holding: climbing, or parked and owed."""
        totals = self.totals
        experiment = self.experiment
        moving = balanced_usage(experiment.setup, totals, experiment.years)
        return (
            totals[:, state.PROMISED_WEEKS] / WEEKS_PER_YEAR / experiment.years
            + moving.spares
            - moving.parked
        )

    def spending(self, years: Array) -> Array:
        """Return M$ in each row of a ledger of single years, charged event by event."""
        usage = with_planes(counted_usage(years, 1.0), years, 1.0)
        return np.asarray(sum(running_costs(self.scenario, self.tariff, usage).values()))
