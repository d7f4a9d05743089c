"""A plan from today, with this quarter's options."""

from dataclasses import replace

from orbitspares.api.plan_results import plan_of
from orbitspares.formulation.errors import faults_in
from orbitspares.formulation.schema.listed_tables import table_label
from orbitspares.planning.comparing import policies_of
from orbitspares.planning.manifest_runs import able_to_park, manifest_warnings, with_manifest
from orbitspares.planning.manifests import Manifest, weeks_until
from orbitspares.planning.options import options_of, paired_runs, with_best_first_quarter
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.suggestions import MOST_ROWS, suggestions_for
from orbitspares.results.planning import Plan

_COMPARING = "Comparing this quarter's options"
_LIKELY_WAITS = 2
"""Mean waits, within which most launches have flown."""


def decided(
    found: Recommendation, manifest: Manifest | None = None, *, shares_limits: bool = False
) -> tuple[Plan, Recommendation]:
    """Return the plan, and the recommendation as it then stands.

    A shell that shares a fleet's limits keeps its orders, since later ones might break a later year's limit.
    """
    scenario, progress = found.question.scenario, found.planner.workers.progress
    if not (scenario.today and found.best.measurement):
        return plan_of(found), found
    progress(_COMPARING, 0, 1)
    runs = paired_runs(found)
    if not shares_limits:
        found = with_best_first_quarter(found, runs)
    yours = None
    if manifest:
        with faults_in(manifest.source):
            rule, *others = policies_of([found.best, *found.alternatives])
            rule = able_to_park(scenario, rule.with_orders([]), manifest.rows, others)
            yours = with_manifest(scenario, rule, manifest.rows)
    options = options_of(found, runs, yours)
    progress(_COMPARING, 1, 1)
    plan = plan_of(found)
    plan = replace(plan, options=options, warnings=plan.warnings + _overtaken_bookings(plan))
    if not (manifest and yours):
        return plan, found
    warnings = plan.warnings + manifest_warnings(runs.mission, yours, manifest)
    if len(manifest.rows) > MOST_ROWS:
        warnings.append(f"{manifest.source}: changes are suggested for its first {MOST_ROWS} rows only.")
    suggestions = suggestions_for(manifest.rows, options[-1], runs.shorter(), progress)
    return replace(plan, suggestions=suggestions, warnings=warnings), found


def _overtaken_bookings(plan: Plan) -> list[str]:
    """A booking with a fixed date has no chance of flying early, as an order of today has."""
    scenario = plan.scenario
    assert scenario.today
    ordered = {
        (each.launcher, each.to): each.ready_week for each in plan.orders_now or () if each.flight is None
    }
    for index, booking in enumerate(scenario.today.booked):
        ready, launcher = ordered.get((booking.launcher, booking.to)), scenario.launcher(booking.launcher)
        if ready is None or booking.slips:
            continue
        if 0 < weeks_until(scenario, booking.date) - ready <= _LIKELY_WAITS * launcher.mean_wait_weeks:
            return [
                f"{table_label('today.booked', index)}: is taken to fly on {booking.date} exactly, so a "
                "launch that is ordered today may overtake it. If that date is an estimate, give the day on "
                "which it is ready, with slips = true, as place does: today's order may then not be needed."
            ]
    return []
