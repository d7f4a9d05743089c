"""From published element sets to a scenario."""

import os
from pathlib import Path

from orbitspares.api.starting import write_scenario
from orbitspares.elements.scenario_text import scenario_text
from orbitspares.elements.survey import SET_ASIDE, survey
from orbitspares.formulation.errors import InputError
from orbitspares.readers.element_sets import read_element_sets
from orbitspares.readers.scenarios import Location
from orbitspares.results.importing import ElementSurvey
from orbitspares.runtime.destinations import check_destination


def import_elements(
    elements: Location,
    out: Location | None = None,
    *,
    name: str | None = None,
    shell: int = 1,
    force: bool = False,
) -> ElementSurvey:
    """Find the regular shells in published element sets.

    Args:
        elements: A TLE, 3LE or OMM file.
        out: A TOML file for a commented scenario, written if there is any shell.
        name: Keep only the objects whose names contain this.
        shell: Which shell to write; 1 is the largest.
        force: Replace a file that is already at `out`.

    Returns:
        An `ElementSurvey`: the shells, largest first, with altitudes in km and inclinations in degrees.
    """
    path = Path(elements)
    if out is not None:
        check_destination(Path(out), may_replace=force)
    sound, damaged = read_element_sets(path)
    chosen = [each for each in sound if (name or "").casefold() in each.name.casefold()]
    if not chosen:
        names = sorted({each.name.replace("-", " ").split()[0] for each in sound if each.name.strip(" -")})
        mend = (
            f"names here begin {', '.join(names[:8]):.150}"
            if names
            else "this file has no names, so leave it out"
        )
        raise InputError(f"name: no object's name contains {name!r}; {mend}", str(path))
    found = survey(chosen)
    found.set_aside.update(unreadable=len(damaged), other_name=len(sound) - len(chosen))
    if not 1 <= shell <= max(len(found.shells), 1):
        raise InputError(f"shell: {len(found.shells)} were found, so there is no number {shell}", str(path))
    destination = None if out is None else os.fspath(out)
    if destination and found.shells:
        write_scenario(
            Path(destination),
            scenario_text(found.shells[shell - 1], name or path.stem, path.name, found.epoch),
            force,
        )
    return ElementSurvey(
        shells=found.shells,
        objects=len(sound) + len(damaged),
        set_aside={reason: found.set_aside[reason] for reason in SET_ASIDE if found.set_aside[reason]},
        irregular_groups=found.irregular_groups,
        epoch=found.epoch,
        out=destination,
        written=destination if found.shells else None,
        warnings=[f"{path}: {fault}; it is set aside." for fault in damaged[:5]],
    )
