"""From published element sets to a scenario."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from orbitspares.api.common import check_destination
from orbitspares.api.result import Result, flat_row
from orbitspares.api.starting import write_scenario
from orbitspares.elements.scenario_text import scenario_text
from orbitspares.elements.survey import SET_ASIDE, FoundShell, IrregularGroup, survey
from orbitspares.formulation.errors import InputError
from orbitspares.readers.element_sets import read_element_sets
from orbitspares.readers.scenarios import Location


@dataclass(frozen=True, kw_only=True)
class ElementSurvey(Result):
    kind: ClassVar[str] = "import"
    shells: list[FoundShell]
    """Largest first. Empty where there is no regular shell."""
    objects: int
    """Each is in a shell or counted in `set_aside`."""
    set_aside: dict[str, int]
    irregular_groups: list[IrregularGroup]
    epoch: str | None
    out: str | None
    written: str | None

    @property
    def succeeded(self) -> bool:
        return self.out == self.written

    def records(self) -> list[dict[str, Any]]:
        return [flat_row(shell, "plane_counts", "notes") for shell in self.shells]


def import_elements(
    elements: Location,
    out: Location | None = None,
    *,
    name: str | None = None,
    shell: int = 1,
    force: bool = False,
) -> ElementSurvey:
    """Find the regular shells in a TLE or OMM file, among the objects whose names contain `name`.

    With `out`, write a commented scenario for the `shell`-th largest, if there is any.
    """
    path = Path(elements)
    if out is not None:
        check_destination(Path(out), may_replace=force, inputs=[path])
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
