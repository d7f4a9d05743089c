"""The shipped fleet, and ten shells under one and three limits, as whole processes with their simulations."""

import json
import tempfile
from pathlib import Path

import orbitspares
from benchmarks.measuring import COMMAND, Scoreboard, settings, usage_of
from tests.scenarios import FIRST_SHIPPED, random_scenario


def ten_shells(folder: Path) -> Path:
    """Kuiper's three, the reference, OneWeb, Starlink and four random ones."""
    names = ["kuiper-630", "kuiper-610", "kuiper-590", "reference"]
    names += [(FIRST_SHIPPED / f"{name}.toml").as_posix() for name in ("oneweb", "starlink")]
    for seed in range(4):
        names.append(f"random-{seed}.json")
        (folder / names[-1]).write_text(json.dumps(random_scenario(seed).to_dict()))
    (folder / "fleet.toml").write_text("".join(f'[[shell]]\nscenario = "{name}"\n' for name in names))
    return folder / "fleet.toml"


if __name__ == "__main__":
    board = Scoreboard()
    single = usage_of([*COMMAND, "solve", "reference"]).seconds
    with tempfile.TemporaryDirectory() as name:
        path = ten_shells(Path(name))
        free = orbitspares.fleet(path, verify=False).table.sum(numeric_only=True)
        spares = f"limits.total_spares={0.85 * free.total_spares:.0f}"
        primary = f"limits.primary_launches_per_year={0.85 * free.primary_launches_per_year:.1f}"
        auxiliary = "limits.auxiliary_launches_per_year={}".format
        cases = {
            "`fleet kuiper`": (["kuiper"], 30),
            "Ten shells, one limit": ([str(path), *settings(spares)], 180),
            "Ten shells, three limits": ([str(path), *settings(spares, primary, auxiliary(132))], 180),
            "Ten shells, three limits in conflict": (
                [str(path), *settings(spares, primary, auxiliary(94))],
                180,
            ),
        }
        for work, (arguments, most) in cases.items():
            used = usage_of([*COMMAND, "fleet", *arguments], exit_code=int("conflict" in work))
            board.add(work, used.seconds, "s", f"{used.seconds / single:.1f} x `solve reference`", most=most)
            board.add(f"{work}, memory", used.megabytes, "MB", most=2000)
    board.finish()
