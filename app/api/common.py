"""Arguments that several public functions share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.orbits import passes
from orbitspares.formulation.paper.policy import Policy, Strategy
from orbitspares.formulation.progress import Progress
from orbitspares.formulation.schema.paper_scope import require_paper_model
from orbitspares.formulation.schema.scenario import SECTIONS, Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.readers.policies import PolicySource, load_policy
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource, load_scenario
from orbitspares.runtime.workers import check_jobs

Model = Literal["paper", "physical"]


def as_path(location: Location | None) -> Path | None:
    return None if location is None else Path(location)


def method_of(tables: Location | None, exhaustive: bool, jobs: int | None, progress: Progress) -> Method:
    check_jobs(jobs)
    return Method(as_path(tables), exhaustive, jobs, progress)


@contextmanager
def opened(source: ScenarioSource, overrides: Overrides) -> Iterator[Scenario]:
    """Yield the scenario. A fault in one of its sections that shows only later still names its file."""
    scenario = load_scenario(source, overrides)
    try:
        yield scenario
    except InputError as error:
        about_it = error.faults[0].startswith(tuple(SECTIONS))
        raise (
            error.within(os.fspath(source)) if about_it and isinstance(source, str | Path) else error
        ) from None


def policy_for(scenario: Scenario, source: PolicySource, strategy: Strategy | None = None) -> Policy:
    """Return a policy that can be flown in this scenario, and is of `strategy` if that is given."""
    require_paper_model(scenario)
    policy = load_policy(source, scenario)
    if strategy not in (None, policy.strategy):
        raise InputError(
            f"strategy: the policy is {policy.strategy}, not {strategy}; a dual policy has r2, "
            "an indirect one lacks it, and a direct one has only r1, q1 and launcher"
        )
    if policy.parking_orbits and policy.parking_altitude_km:
        passes(scenario, policy.parking_orbits, policy.parking_altitude_km)
    return policy


def is_physical(
    scenario: Scenario, model: Model | None, paper_options: dict[str, Any], physical_options: dict[str, Any]
) -> bool:
    """By default a mission is, since the equations know nothing of its ages, dates or end.

    Each option is true where it was given. Those of the other model are refused, not passed over.
    """
    if model is None:
        model = "physical" if scenario.mission else "paper"
    if model not in ("paper", "physical"):
        raise InputError(f"model: must be paper or physical, not {model!r:.30}")
    physical = model == "physical"
    mend = "leave it out, or use --model paper" if physical else "add --model physical"
    other = paper_options if physical else physical_options
    if faults := [
        f"{name}: does not apply to the {model} model; {mend}" for name, given in other.items() if given
    ]:
        raise InputError(faults)
    return physical
