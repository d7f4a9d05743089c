"""The choice between the paper's model and the physical one, for the studies that have both."""

from typing import TYPE_CHECKING, Any, Literal

from orbitspares.api.common import as_path
from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.readers.scenarios import Location

if TYPE_CHECKING:
    from orbitspares.api.plan_studies import Study

Model = Literal["paper", "physical"]


def is_physical(model: str, paper_options: dict[str, Any], physical_options: dict[str, Any]) -> bool:
    """Each option is true where it was given. Those of the other model are refused, not passed over."""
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


def study_of(
    scenario: Scenario,
    strategy: Any,
    effort: float,
    trials: Location | None,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> "Study":
    from orbitspares.api.plan_studies import Study  # the paper's studies start faster without Numba
    from orbitspares.api.planning import workers_of

    return Study(
        scenario, strategy, effort, as_path(trials), workers_of(effort, seed, jobs, scheduler, progress)
    )
