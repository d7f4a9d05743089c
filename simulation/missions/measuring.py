"""From a sample of missions to metrics and costs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orbitspares.formulation.rows import Array, Numbers
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.top_up.costs import annuity_years
from orbitspares.formulation.top_up.parking_place import Place
from orbitspares.formulation.top_up.policy import TopUpStrategy
from orbitspares.simulation.measurement import PROPELLANT_SHARE, Parking, strategy_in_use
from orbitspares.simulation.missions import costs, service
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.missions.sampling import Sample
from orbitspares.simulation.service import cluster_size, served_share, stand_down_allowance
from orbitspares.simulation.statistics import Estimate, ratio


@dataclass(frozen=True)
class Accounts:
    """A sample, read at the prices of `scenario`."""

    scenario: Scenario
    prepared: PreparedPolicy
    sample: Sample

    @property
    def ledger(self) -> Array:
        """Of a mean mission of each group."""
        return self.sample.ledger / self.sample.runs[:, None, None]

    @property
    def orders(self) -> Array:
        return self.sample.orders / self.sample.runs[:, None, None, None]

    def mean(self, by_group: Numbers) -> Estimate:
        return ratio(by_group * self.sample.runs, self.sample.runs)

    def costs(self) -> dict[str, Numbers]:
        """The parts of the annual cost in each group."""
        bought = costs.discounted(self.scenario, self.ledger, self.orders)
        return costs.annual_costs(self.scenario, self.prepared.policy, self.prepared.place, bought)

    def annual_cost(self) -> Estimate:
        return self.mean(sum(self.costs().values()))

    def committed(self) -> Estimate:
        """The full price of all that is ordered in the first quarter, at the prices of the sample."""
        return self.mean(self.ledger[:, 0, state.COMMITTED])

    @cached_property
    def misses(self) -> dict[str, tuple[Array, Array]]:
        return service.misses(self.prepared.mission, self.sample.ledger, self.sample.runs)

    @cached_property
    def _has_fill_rate(self) -> Array:
        return service.has_fill_rate(self.sample.ledger[..., state.FAILURES].sum(axis=0))

    @cached_property
    def _stand_down_allowance(self) -> float:
        """As a share of the failures in any period: stand-downs are taken to fall evenly among them."""
        sample, launchers = self.sample, self.prepared.launchers
        expected = sample.orders.sum(axis=(0, 1, 3)) * launchers["failure_probability"]
        weeks = sum(map(stand_down_allowance, launchers["stand_down"], expected, expected))
        return float(weeks / (sample.runs.sum() * self.prepared.mission.weeks))

    def service(self, years: Sequence[int]) -> dict[str, Estimate]:
        """Over those years, from 0. With next to no failures in them there is no fill rate."""
        prepared, rule, years = self.prepared, self.prepared.rule, list(years)
        failures = float(self.sample.ledger[:, years, state.FAILURES].sum())
        in_one_mission = 1 + failures / float(self.sample.runs.sum())
        independent = failures / min(cluster_size(rule.parking_launch, rule.direct_launch), in_one_mission)
        certain = service.certain_shortfalls(prepared.mission, prepared.policy.carried_spares)
        policy, scenario = prepared.policy, self.scenario
        sources = policy.carried_spares, policy.orders, scenario.today, scenario.changes
        has_spares = policy.strategy != "none" or any(sources)
        allowance = self._stand_down_allowance
        found: dict[str, Estimate] = {}
        for name, both in self.misses.items():
            missed, chances = (each[:, years].sum(axis=1) for each in both)
            is_fill, least = name == "plane_fill_rate", 1 - float(certain[name][years].max())
            trials = independent if is_fill else max(independent, float(self.sample.runs.sum()))
            most = float(has_spares or not is_fill)
            found[name] = served_share(np.minimum(missed, chances), chances, trials, least, most, allowance)
        if not self._has_fill_rate[years].any():
            del found["plane_fill_rate"]
        if self.scenario.service.satellites_at_least is None:
            del found["chance_at_least"]
        return found

    def goals(
        self, targets: Mapping[str, float], out_of_reach: Collection[int]
    ) -> list[tuple[Estimate, float]]:
        """Each estimate of service that must meet a target, with that target."""
        mission = self.prepared.mission
        by_period = map(self.service, service.held_periods(self.scenario, mission.year_ends, out_of_reach))
        return [
            (each[name], target) for each in by_period for name, target in targets.items() if name in each
        ]

    def used(self) -> dict[str, tuple[float, ...]]:
        usage = (
            service.usage_by_year(self.sample.ledger, self.sample.orders).sum(axis=0) / self.sample.runs.sum()
        )
        used = service.limited_usage(
            self.scenario, self.prepared.policy, self.prepared.mission.year_ends, usage
        )
        return {name: tuple(values.tolist()) for name, values in used.items()}

    def estimates(self) -> dict[str, Estimate | None]:
        """Each of `TopUpMetrics`; None where it does not apply."""
        scenario, mission, rule = self.scenario, self.prepared.mission, self.prepared.rule
        years, annuity = mission.terms.years, annuity_years(mission.terms)
        yearly, orders = self.ledger.sum(axis=1) / years, self.orders.sum(axis=1) / years
        totals, counts = self.sample.ledger.sum(axis=1), yearly / WEEKS_PER_YEAR
        cost, served = sum(self.costs().values()), self.service(range(len(mission.year_ends)))
        uncharged = (self.ledger[..., state.PROMISED] + self.ledger[..., state.CLIMBING]) / WEEKS_PER_YEAR
        spares, first = costs.spare_years(yearly), costs.FirstStock.of(scenario, self.prepared.policy)
        risks = self.prepared.launchers["failure_probability"][:, None]
        short = ratio(*(each.sum(axis=1) for each in self.misses["availability"]))
        by_group = {
            "annual_cost": cost,
            "tessac": cost
            - scenario.costs.holding_per_year * uncharged @ costs.year_weights(scenario) / annuity,
            "present_value": cost * annuity,
            "spares_in_orbit": spares,
            "total_spares": np.maximum(spares - uncharged.sum(axis=1) / years, 0),
            "plane_stock": counts[:, state.HELD] / rule.planes,
            "failures_per_year": yearly[:, state.FAILURES],
            "primary_launches_per_year": orders[:, 0].sum(axis=1) + first.launches / years,
            "auxiliary_launches_per_year": orders[:, 1].sum(axis=1),
            "lost_launches_per_year": yearly[:, state.LOST_LAUNCHES],
            "lost_launch_cost": costs.launch_costs(scenario, orders * risks)
            + scenario.costs.satellite * yearly[:, state.LOST_ON_LAUNCHES],
            "missing_satellites": counts[:, state.MISSING],
            "outages_per_year": yearly[:, state.OUTAGES],
            "spares_lost_per_year": yearly[:, state.SPARES_LOST],
        }
        outages = totals[:, state.OUTAGES]
        return {name: self.mean(values) for name, values in by_group.items()} | {
            **{name: served.get(name) for name in service.SERVICES},
            "parking_stock": self.mean(counts[:, state.PARKED] / rule.orbits) if rule.orbits else None,
            "time_below_strength": replace(short, trials=served["availability"].trials),
            "mean_outage_weeks": ratio(totals[:, state.OUTAGE_WEEKS], outages) if outages.any() else None,
        }

    def parking(self) -> Parking | None:
        if (place := self.prepared.place) is None:
            return None
        totals, satellite = self.sample.ledger.sum(axis=(0, 1)), self.scenario.satellite
        stay = float(totals[state.STAY_WEEKS] / max(totals[state.SENT], 1) / WEEKS_PER_YEAR)
        return Parking(
            self.prepared.rule.interval,
            place.transfer_weeks,
            place.transfer_fuel_kg,
            place.station_keeping_m_s_per_year,
            stay,
            _burned_kg(place, stay),
            satellite.propellant_limit_kg,
            satellite.propellant_kg is None,
            most_propellant_kg(self.prepared, self.sample),
        )


def _burned_kg(place: Place, stay_years: float) -> float:
    return place.transfer_fuel_kg + place.station_keeping_kg_per_year * stay_years


def most_propellant_kg(prepared: PreparedPolicy, sample: Sample) -> float:
    """What PROPELLANT_SHARE of the spares that are sent burn at most, counted from the mission's start."""
    if prepared.place is None:
        return 0.0
    bins = (
        np.searchsorted(np.cumsum(sample.stays), PROPELLANT_SHARE * sample.stays.sum()) + sample.stays.any()
    )
    return _burned_kg(prepared.place, float(bins) / state.STAY_BINS * prepared.mission.weeks / WEEKS_PER_YEAR)


def strategy_of(prepared: PreparedPolicy, sample: Sample, margin: float = 1.0) -> TopUpStrategy:
    """A channel counts if it replaces `margin` times its least share of the failures."""
    totals = sample.ledger.sum(axis=(0, 1))
    has_orders = len(prepared.rule.given) > 0
    parked = totals[state.SENT] if prepared.rule.parking_launch or has_orders else 0.0
    if prepared.mission.scenario.today:  # sending what is parked already takes no launch
        parked = min(parked, totals[state.TO_PARKING])
    direct = totals[state.TO_PLANES] if prepared.rule.direct_launch or has_orders else 0.0
    return strategy_in_use(margin * totals[state.FAILURES], parked, direct)
