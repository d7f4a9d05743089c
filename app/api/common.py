"""Arguments that several public functions share."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress
from orbitspares.formulation.scenario import Scenario
from orbitspares.precompute.exploration import Method
from orbitspares.precompute.workers import check_jobs
from orbitspares.readers.scenarios import Location, Overrides, ScenarioSource, load_scenario


def as_path(location: Location | None) -> Path | None:
    return None if location is None else Path(location)


def method_of(tables: Location | None, exhaustive: bool, jobs: int | None, progress: Progress) -> Method:
    check_jobs(jobs)
    return Method(as_path(tables), exhaustive, jobs, progress)


@contextmanager
def opened(source: ScenarioSource, overrides: Overrides) -> Iterator[Scenario]:
    """The scenario; a fault in one of its sections that shows only later still names its file."""
    scenario = load_scenario(source, overrides)
    try:
        yield scenario
    except InputError as error:
        about_it = error.faults[0].startswith(("search", "auxiliary", "constellation", "satellite"))
        raise (
            error.within(os.fspath(source)) if about_it and isinstance(source, str | Path) else error
        ) from None


def check_destination(path: Path, *, may_replace: bool = True, inputs: Iterable[object] = ()) -> None:
    """Refuse, before any work is done, a path that could not or must not be written."""
    if path.is_dir():
        raise InputError("is a folder; give a file's name", str(path))
    if not path.parent.is_dir():
        raise InputError(
            f"the folder {path.parent} does not exist; make it, or choose another path", str(path)
        )
    if path.is_file() and path.stat().st_size and not may_replace:
        raise InputError("already exists; choose another name, or add --force to replace it", str(path))
    sources = [each for each in inputs if isinstance(each, str | Path) and os.path.isfile(each)]
    if path.is_file() and any(path.samefile(source) for source in sources):
        raise InputError("is an input of this command, and would be lost; choose another name", str(path))
