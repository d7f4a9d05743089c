"""The time and memory of `plan` and its family, as whole processes, against each other in one run."""

import json
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measuring import COMMAND, Scoreboard, Usage, settings, usage_of
from tests.missions import broadband, relay

STARLINK_TODAY = settings("today.age_years=3", "today.spares_per_plane=2")
CASES = {
    "Ten times the satellites in a plane": (
        ["plan", "reference", *settings("constellation.satellites_per_plane=400")],
        3,
    ),
    "Ten times the planes": (["plan", "reference", *settings("constellation.planes=400")], 3),
    "A hundredth of the failure rate": (
        ["plan", "reference", *settings("satellite.failure_rate_per_year=0.002")],
        3,
    ),
    "`plan ageing`": (["plan", "ageing"], 2),
    "`plan rideshare`": (["plan", "rideshare"], 1.5),
    "`plan starlink`": (["plan", "starlink"], 5),
    "The same from today": (["plan", "starlink", *STARLINK_TODAY], 6),
    "A physical frontier": (["frontier", "reference", "--model", "physical"], 4),
    "`plan kuiper`, three missions under a limit that binds": (["plan", "kuiper"], 6),
    "`report reference`": (["report", "reference", "--out", "report.html"], 8),
}
TEN_TIMES = settings("constellation.planes=100", "constellation.satellites_per_plane=60")
REPORT = ["report", "ageing", "--out", "report.html"]


def compare(board: Scoreboard, work: str, used: Usage, seconds: float, most: float) -> None:
    board.add(work, used.seconds / seconds, "x", f"{used.seconds:.1f} s, {used.megabytes:.0f} MB", most=most)


if __name__ == "__main__":
    board = Scoreboard()
    for warm_up in (["plan", "starlink"], ["refine", "reference"]):  # so that nothing is left to compile
        usage_of([*COMMAND, *warm_up, "--effort", "0.02"])
    plans = [usage_of([*COMMAND, "plan", "reference"]) for _ in range(3)]
    seconds, refining = (
        median(each.seconds for each in plans),
        usage_of([*COMMAND, "refine", "reference"]).seconds,
    )
    board.add(
        "`plan reference`, over `refine reference`",
        seconds / refining,
        "x",
        f"{seconds:.1f} s, {refining:.1f} s",
        most=0.5,
    )
    board.add("Its memory", max(each.megabytes for each in plans), "MB", most=1000)
    for work, (arguments, most) in CASES.items():
        compare(board, f"{work}, over `plan reference`", usage_of([*COMMAND, *arguments]), seconds, most)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "broadband.json"
        path.write_text(json.dumps(broadband().to_dict()))
        mission = usage_of([*COMMAND, "plan", str(path)])
        larger = usage_of([*COMMAND, "plan", str(path), *TEN_TIMES])
        path.write_text(json.dumps(relay({"auxiliary": None}).to_dict()))
        learning = usage_of([*COMMAND, "plan", str(path)])
    compare(board, "Broadband, over `plan reference`", mission, seconds, 2)
    compare(board, "Relay, whose rule learns, over `plan reference`", learning, seconds, 4)
    compare(board, "Ten times its satellites, over Broadband", larger, mission.seconds, 10)
    planning, reporting = (usage_of([*COMMAND, *each]) for each in (["plan", "ageing"], REPORT))
    compare(board, "`report ageing`, over its plan", reporting, planning.seconds, 8)
    board.finish()
