"""Tasks on this machine."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy  # noqa: F401 (it loads the BLAS)
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from orbitspares import InputError
from orbitspares.runtime.workers import run_tasks

PATIENCE_SECONDS = 60
"""Only so that a broken test ends."""
HERE = pytest.mark.parametrize(
    "options", [{"jobs": 1}, {"jobs": 2, "threads": True}], ids=["alone", "threads"]
)


def blas_threads(_=None):
    return {pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]}


def set_blas_threads(count):
    """From a thread that ends: while the one that set a limit lives, threadpoolctl may heed no other."""
    with ThreadPoolExecutor(1) as setter:
        setter.submit(threadpool_limits, count, "blas").result()


@pytest.fixture
def two_blas_threads():
    before = max(blas_threads(), default=1)
    set_blas_threads(2)
    if blas_threads() != {2}:
        pytest.skip("this BLAS has no threads that the whole process shares")
    yield
    set_blas_threads(before)


@HERE
def test_tasks_run_on_one_blas_thread(options, two_blas_threads):
    assert list(run_tasks(blas_threads, [0, 1], "", **options)) == [{1}, {1}]
    assert blas_threads() == {2}


@HERE
def test_calls_that_overlap_give_the_blas_its_threads_back(options, two_blas_threads):
    """The first to start is the first to end."""
    first_started, second_started, first_ended = (threading.Event() for _ in range(3))

    def call(announced, awaited):
        def task(_):
            announced.set()
            return awaited.wait(PATIENCE_SECONDS)

        return list(run_tasks(task, range(options["jobs"]), "", **options))

    with ThreadPoolExecutor(2) as callers:
        first = callers.submit(call, first_started, second_started)
        assert first_started.wait(PATIENCE_SECONDS)
        second = callers.submit(call, second_started, first_ended)
        assert all(first.result())
        first_ended.set()
        assert all(second.result())
    assert blas_threads() == {2}


def test_threads_work_side_by_side_and_results_keep_their_order():
    last_ran, reported = threading.Event(), []

    def task(number):
        if number == 0:
            assert last_ran.wait(PATIENCE_SECONDS)
        if number == 4:
            last_ran.set()
        return -number

    results = run_tasks(task, range(5), "", jobs=2, threads=True, progress=lambda *now: reported.append(now))
    assert list(results) == [0, -1, -2, -3, -4]
    assert reported == [("", done, 5) for done in range(6)]


def test_batches_share_their_threads_and_a_task_may_run_its_own():
    def batch(task):
        return list(run_tasks(task, range(3), "", jobs=2, threads=True))

    assert len({each for _ in range(20) for each in batch(lambda _: threading.current_thread())}) <= 2
    assert batch(lambda number: sum(batch(abs)) + number) == [3, 4, 5]


def test_an_error_in_a_thread_reaches_the_caller_and_drops_the_waiting_tasks(two_blas_threads):
    raised, started = threading.Event(), set()

    def task(number):
        started.add(number)
        return 1 / number and raised.wait(PATIENCE_SECONDS)

    with pytest.raises(ZeroDivisionError):
        list(run_tasks(task, range(50), "", jobs=2, threads=True))
    raised.set()
    both_are_free = threading.Barrier(2, timeout=PATIENCE_SECONDS)
    list(run_tasks(lambda _: both_are_free.wait(), range(2), "", jobs=2, threads=True))
    assert started <= {0, 1, 2}
    assert blas_threads() == {2}


def test_a_local_worker_that_dies_is_a_clear_error():
    with pytest.raises(InputError, match="lower --jobs"):
        list(run_tasks(lambda code: os._exit(code), [1, 1], "", jobs=2))
