"""Timing calls and whole processes, and printing the results against their targets."""

import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

COMMAND = [sys.executable, "-m", "orbitspares"]


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float
    """The peak of resident memory, summed over the process and its workers."""


def seconds_of(call: Callable[[], object], repeats: int = 1) -> float:
    """The median over `repeats`."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return median(times)


def usage_of(arguments: list[str], exit_code: int = 0) -> Usage:
    """Of one process, run outside the checkout."""
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(arguments, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while True:
            try:
                code = process.wait(0.1)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, _resident_bytes(process))
        if code != exit_code:
            raise RuntimeError(f"{arguments} exited with {code}")
        return Usage(time.perf_counter() - start, peak / 1e6)


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.Error:
        return 0


def settings(*assignments: str) -> list[str]:
    return [word for assignment in assignments for word in ("--set", assignment)]


class Scoreboard:
    """Prints a Markdown table, and exits with 1 if a target is missed."""

    def __init__(self) -> None:
        self._missed = False
        print("| Work | Measured | Target | From |\n|---|---|---|---|")

    def add(
        self,
        work: str,
        value: float,
        unit: str,
        source: str = "",
        *,
        most: float | None = None,
        least: float | None = None,
    ) -> None:
        missed = (most is not None and value > most) or (least is not None and value < least)
        self._missed |= bool(missed)
        target = (
            f"at most {most:,g}" if most is not None else f"at least {least:,g}" if least is not None else ""
        )
        shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        print(f"| {work} | {shown} {unit}{' MISSED' if missed else ''} | {target} | {source} |", flush=True)

    def finish(self) -> None:
        sys.exit(int(self._missed))


def add_scaling(
    board: Scoreboard,
    work: str,
    read: Callable[[Path], object],
    path: Path,
    rows: int,
    make: Callable[[int], str],
) -> None:
    """Time a reader on ten times the rows. The least of three runs leaves out imports and other programs."""
    seconds = []
    for count in (rows, 10 * rows):
        path.write_text(make(count))
        seconds.append(min(timeit.repeat(lambda: read(path), timer=time.process_time, repeat=3, number=1)))
    small, large = seconds
    source = f"{small:.2f} s for {rows:,}, {large:.2f} s for {10 * rows:,}"
    board.add(f"{work}, ten times the rows", large / small, "times as long", source, most=13)
