"""Independent tasks: in this thread or several, in processes through joblib, or on a Dask cluster."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import cache, lru_cache, partial
from typing import Any, TypeVar

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.progress import Progress, silent
from orbitspares.runtime.cluster import run_on_cluster

_MOST_WORKERS_PER_CORE = 4  # more would only take memory
_MOST_RUNS_IN_A_BATCH = 256
_POOLS_KEPT = 8
_SETTING_BLAS = threading.Lock()

Task = TypeVar("Task")
Output = TypeVar("Output")


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and jobs != -1 and jobs < 1:
        raise InputError(f"jobs: must be at least 1, or -1 for every core, not {jobs}")


def run_tasks(
    function: Callable[[Task], Output],
    tasks: Sequence[Task],
    label: str,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    small: bool = False,
    threads: bool = False,
    progress: Progress = silent,
) -> Iterator[Output]:
    """Yield results in order. `jobs` of None or -1 means every core, and a `small` job starts no pool.

    `threads` suits a function that releases the interpreter lock.
    """
    check_jobs(jobs)
    progress(label, 0, len(tasks))
    results: Generator[Output, None, None]
    if scheduler is not None:
        results = run_on_cluster(partial(_on_one_blas_thread, function), tasks, scheduler)
    elif small or jobs == 1 or len(tasks) <= 1:
        results = (_on_one_blas_thread(function, task) for task in tasks)
    elif threads:
        results = _in_threads(function, tasks, _worker_count(jobs))
    else:
        results = _in_processes(function, tasks, min(_worker_count(jobs), len(tasks)))
    with closing(results):
        for done, result in enumerate(results, 1):
            progress(label, done, len(tasks))
            yield result


def run_in_batches(
    function: Callable[[range], Output], runs: int, batch_size: float, **workers: Any
) -> list[Output]:
    """Give `function` the numbers of a simulation's runs, a batch at a time. `workers` go to `run_tasks`."""
    size = min(max(int(batch_size), 1), _MOST_RUNS_IN_A_BATCH)
    batches = [range(start, min(start + size, runs)) for start in range(0, runs, size)]
    return list(run_tasks(function, batches, "Simulating", threads=True, **workers))


@cache
def _worker_count(jobs: int | None) -> int:
    import joblib

    cores = joblib.cpu_count()
    return min(cores if jobs in (None, -1) else jobs, _MOST_WORKERS_PER_CORE * cores)


def _in_threads(
    function: Callable[[Task], Output], tasks: Sequence[Task], count: int
) -> Generator[Output, None, None]:
    """joblib would poll for results, which costs over 10 ms a call."""
    with single_blas_thread():
        pool = _pool(count, os.getpid(), threading.get_ident())
        yield from pool.map(partial(_on_one_blas_thread, function), tasks)


@lru_cache(_POOLS_KEPT)
def _pool(count: int, _process: int, _thread: int) -> ThreadPoolExecutor:
    """Keep threads for a search's many short batches. Each caller has its own, so none waits on another."""
    return ThreadPoolExecutor(count, thread_name_prefix="orbitspares")


def _in_processes(
    function: Callable[[Task], Output], tasks: Sequence[Task], count: int
) -> Generator[Output, None, None]:
    import joblib
    from joblib.externals.loky import BrokenProcessPool

    calls = (joblib.delayed(_on_one_blas_thread)(function, task) for task in tasks)
    with single_blas_thread():
        with _deaf_children():
            results = joblib.Parallel(count, backend="loky", return_as="generator", batch_size=1)(calls)
        try:
            yield from _quietly_closed(results)
        except BrokenProcessPool as error:
            raise InputError(
                "jobs: a worker process died, most likely for want of memory; lower --jobs"
            ) from error


def _quietly_closed(results: Generator[Output, None, None]) -> Iterator[Output]:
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
def _blas_libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def single_blas_thread() -> Iterator[None]:
    """Let BLAS start no threads meanwhile: our matrices are small, and each core has its own task.

    A limit may be the whole process's, and only the thread that set it may be able to lift it. So a library
    that is on one thread already is left alone: restoring that count could outlast the call that set it.
    """
    with ExitStack() as limits:
        with _SETTING_BLAS:
            libraries = _blas_libraries()
            if threaded := [each.filepath for each in libraries.lib_controllers if each.num_threads != 1]:
                limits.enter_context(libraries.select(filepath=threaded).limit(limits=1))
        yield


def _on_one_blas_thread(function: Callable[[Task], Output], task: Task) -> Output:
    with single_blas_thread():
        return function(task)
