"""How `import` scales with its rows, and how often it finds the true planes of made-up fleets."""

import tempfile
from pathlib import Path
from statistics import fmean

import orbitspares
from benchmarks.measuring import Scoreboard, add_scaling
from tests.element_files import as_csv, random_clumps, shell, untidy_shell
from tests.irregular_fleets import LEAST_APART_DEG, is_clustered_rightly

DRAWS = 1000


def lattices(board: Scoreboard, path: Path) -> None:
    def found(records: list[dict[str, object]]) -> list[tuple[str, int]]:
        path.write_text(as_csv(records))
        return [(each.pattern, each.slots) for each in orbitspares.import_elements(path).shells]

    right = [found(records) == [truth[:2]] for records, truth in map(untidy_shell, range(DRAWS))]
    board.add("Untidy lattices found", 100 * fmean(right), "%", f"{DRAWS:,} shells", least=99)
    false = [bool(found(random_clumps(seed))) for seed in range(DRAWS)]
    board.add("Shells found in launches at random", 100 * fmean(false), "%", f"{DRAWS:,} sets", most=1)


def irregular_fleets(board: Scoreboard, folder: Path) -> None:
    for apart_deg, least in ((LEAST_APART_DEG, 98), (20, None), (0, None)):
        right = 100 * fmean(is_clustered_rightly(seed, folder, apart_deg) for seed in range(DRAWS))
        work = f"Irregular fleets with every satellite in its true plane, planes {apart_deg}° or more apart"
        board.add(work, right, "%", f"{DRAWS:,} fleets", least=least)


if __name__ == "__main__":
    scores = Scoreboard()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        add_scaling(
            scores,
            "`import`",
            orbitspares.import_elements,
            path,
            3600,
            lambda rows: as_csv(shell("A", 1, 72, rows // 72, 550, 53)),
        )
        lattices(scores, path)
        irregular_fleets(scores, Path(folder))
    scores.finish()
