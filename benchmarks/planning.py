"""The time and memory of `plan` and its family, as whole processes, against each other in one run."""

from statistics import median

from benchmarks.measuring import COMMAND, Scoreboard, settings, usage_of

SIX_HUNDRED = settings(
    "constellation.planes=20",
    "constellation.satellites_per_plane=30",
    "satellite.failure_rate_per_year=0.05",
    "mission.years=10",
)
WEAR_OUT = settings("satellite.wear_out_shape=4", "satellite.wear_out_years=7", "mission.discount_rate=0.08")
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
    "Ten years of 600 satellites": (["plan", "reference", *SIX_HUNDRED], 2),
    "The same with wear-out and discounting": (["plan", "reference", *SIX_HUNDRED, *WEAR_OUT], 2),
    "A physical frontier": (["frontier", "reference", "--model", "physical"], 4),
    "`plan kuiper`": (["plan", "kuiper"], 6),
    "The same with a limit that binds": (["plan", "kuiper", *settings("limits.total_spares=540")], 6),
    "`report reference`": (["report", "reference", "--out", "report.html"], 10),
}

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
        used = usage_of([*COMMAND, *arguments])
        board.add(
            f"{work}, over `plan reference`",
            used.seconds / seconds,
            "x",
            f"{used.seconds:.1f} s, {used.megabytes:.0f} MB",
            most=most,
        )
    board.finish()
