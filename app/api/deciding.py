"""A plan from today, with this quarter's options."""

from dataclasses import replace

from orbitspares.api.plan_results import plan_of
from orbitspares.formulation.errors import faults_in
from orbitspares.planning.comparing import policies_of
from orbitspares.planning.manifest_runs import able_to_park, manifest_warnings, with_manifest
from orbitspares.planning.manifests import Manifest
from orbitspares.planning.options import options_of, paired_runs, without_idle_orders
from orbitspares.planning.planner import Recommendation
from orbitspares.planning.suggestions import MOST_ROWS, suggestions_for
from orbitspares.results.planning import Plan

_COMPARING = "Comparing this quarter's options"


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
        found = without_idle_orders(found, runs)
    yours = None
    if manifest:
        with faults_in(manifest.source):
            rule, *others = policies_of([found.best, *found.alternatives])
            rule = able_to_park(scenario, rule.with_orders([]), manifest.rows, others)
            yours = with_manifest(scenario, rule, manifest.rows)
    options = options_of(found, runs, yours)
    progress(_COMPARING, 1, 1)
    plan = replace(plan_of(found), options=options)
    if not (manifest and yours):
        return plan, found
    warnings = plan.warnings + manifest_warnings(runs.mission, yours, manifest)
    if len(manifest.rows) > MOST_ROWS:
        warnings.append(f"{manifest.source}: changes are suggested for its first {MOST_ROWS} rows only.")
    suggestions = suggestions_for(manifest.rows, options[-1], runs.shorter(), progress)
    return replace(plan, suggestions=suggestions, warnings=warnings), found
