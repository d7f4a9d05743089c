"""HiGHS among threads and signals."""

import signal
import subprocess
import sys

import highspy
import numpy as np
import pytest

from orbitspares.formulation.paper.costs import Prices
from orbitspares.solve.fleet_choice import choose

THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
import orbitspares

def cost(_):
    return round(orbitspares.optimize(sys.argv[1], verify=False).metrics.tessac, 3)

with ThreadPoolExecutor(4) as pool:
    print(*set(pool.map(cost, range(8))))
"""


def test_threads_can_solve_at_once(small_file):
    arguments = [sys.executable, "-c", THREADS, small_file]
    done = subprocess.run(arguments, cwd=small_file.parent, capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == ("935.619\n", "")


def test_ctrl_c_inside_highs_cancels_the_solve_and_is_raised(monkeypatch):
    run, statuses = highspy.Highs.run, []

    def interrupted(highs):
        highs.cbMipInterrupt += lambda event: signal.raise_signal(signal.SIGINT)
        run(highs)
        statuses.append(highs.getModelStatus())

    draw = np.random.default_rng(0)
    columns = ("total_spares", "primary_launches_per_year", "auxiliary_launches_per_year", "fuel_kg_per_year")
    shells = [{name: draw.random(40) for name in columns} for _ in range(8)]
    monkeypatch.setattr(highspy.Highs, "run", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            choose(shells, [Prices(fuel=1)] * 8, dict.fromkeys(columns[:3], 2.0), 60)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert statuses == [highspy.HighsModelStatus.kInterrupt]
