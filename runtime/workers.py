"""Independent tasks: in this process, on local cores through joblib, or on a Dask cluster."""

import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from typing import Any, TypeVar

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress, silent
from orbitspares.runtime.cluster import run_on_cluster

Task = TypeVar("Task")
Result = TypeVar("Result")


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and jobs != -1 and jobs < 1:
        raise InputError(f"jobs: must be at least 1, or -1 for every core, not {jobs}")


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    label: str,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    small: bool = False,
    threads: bool = False,
    progress: Progress = silent,
) -> Iterator[Result]:
    """Results in the order of `tasks`. `jobs` of None or -1 means every core; a `small` job starts no pool.

    `threads` suits a function that releases the interpreter lock.
    """
    check_jobs(jobs)
    progress(label, 0, len(tasks))
    results: Iterator[Result]
    if scheduler is not None:
        results = run_on_cluster(partial(_on_one_blas_thread, function), tasks, scheduler)
    elif small or jobs == 1 or len(tasks) <= 1:
        results = (_on_one_blas_thread(function, task) for task in tasks)
    else:
        results = _in_parallel(function, tasks, jobs, threads)
    for done, result in enumerate(results, 1):
        progress(label, done, len(tasks))
        yield result


def _in_parallel(
    function: Callable[[Task], Result], tasks: Sequence[Task], jobs: int | None, threads: bool
) -> Iterator[Result]:
    import joblib
    from joblib.externals.loky import BrokenProcessPool

    calls = (joblib.delayed(_on_one_blas_thread)(function, task) for task in tasks)
    cores = joblib.cpu_count()
    count = min(cores if jobs in (None, -1) else jobs, 4 * cores, len(tasks))
    with single_blas_thread():
        backend = "threading" if threads else "loky"
        with nullcontext() if threads else _deaf_children():
            results = joblib.Parallel(count, backend=backend, return_as="generator", batch_size=1)(calls)
        try:
            yield from _quietly_closed(results)
        except BrokenProcessPool as error:
            raise InputError(
                "jobs: a worker process died, most likely for want of memory; lower --jobs"
            ) from error


def _quietly_closed(results: Generator[Result, None, None]) -> Iterator[Result]:
    """joblib warns of tasks left undone, which is no news after an error or Ctrl-C."""
    try:
        for result in results:  # noqa: UP028 (`yield from` would close them outside the filter)
            yield result
    finally:
        with warnings.catch_warnings(action="ignore"):
            results.close()


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes started here ignore Ctrl-C: the parent stops them, and they print no traceback."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or handler is None:
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def single_blas_thread() -> Any:
    """A context in which BLAS starts no threads: our matrices are small, and each core has its own task."""
    return _thread_pools().limit(limits=1)


def _on_one_blas_thread(function: Callable[[Task], Result], task: Task) -> Result:
    with single_blas_thread():
        return function(task)
