"""Tasks on a Dask cluster.

They go through Dask's own futures. joblib's Dask backend never hears of a task whose worker died, and it
runs everything on this machine if the cluster has a single thread.
"""

import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, TypeVar

from orbitspares.formulation.errors import InputError

CONNECT_SECONDS = 4
_TASKS_AHEAD = 4  # for each thread; results wait on the workers until they are taken
_CONNECT = ContextVar[Callable[[str], Any] | None]("connect", default=None)

Task = TypeVar("Task")
Output = TypeVar("Output")


def run_on_cluster(
    function: Callable[[Task], Output], tasks: Sequence[Task], scheduler: str
) -> Generator[Output, None, None]:
    """Yield the results in the order of `tasks`."""
    with _client(scheduler) as client:
        ahead = _TASKS_AHEAD * max(sum(client.nthreads().values()), 1)
        running = deque[Any]()
        for task in tasks:
            running.append(client.submit(partial(function, task), key=f"orbitspares-{uuid.uuid4().hex}"))
            if len(running) > ahead:
                yield _result(running.popleft(), client, scheduler)
        while running:
            yield _result(running.popleft(), client, scheduler)


def _result(future: Any, client: Any, scheduler: str) -> Any:
    """Wait for one task. An error that it raised is never taken for a fault of the connection."""
    from distributed import KilledWorker

    try:
        while not future.done():
            try:
                future.exception(timeout=CONNECT_SECONDS)  # only waits
            except TimeoutError:
                _await_worker(client, scheduler)
        if future.status != "error":
            return future.result()
        error = future.exception()
    except (CancelledError, OSError):
        raise _lost(scheduler) from None
    if isinstance(error, KilledWorker):
        raise InputError(
            "scheduler: a task killed each worker that took it, most likely for want of memory; give the "
            "workers more, or narrow the ranges"
        )
    if isinstance(error, OSError):
        raise OSError(f"on a worker of {scheduler}: {error}") from error
    return future.result()  # raises the task's own error, with the worker's traceback


def _lost(scheduler: str) -> InputError:
    return InputError(f"scheduler: lost the connection to {scheduler}; start it again")


def _await_worker(client: Any, scheduler: str) -> None:
    try:
        client.wait_for_workers(1, timeout=5 * CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(f"scheduler: {scheduler} has no workers; start some with `dask worker`") from None


@contextmanager
def staying_connected() -> Iterator[None]:
    """Connect to a scheduler at most once meanwhile, however many batches of tasks a search runs."""
    with ExitStack() as stack:
        connect = _CONNECT.get() or cache(lambda scheduler: stack.enter_context(_connection(scheduler)))
        stack.callback(_CONNECT.reset, _CONNECT.set(connect))
        yield


def check_scheduler(scheduler: str | None) -> None:
    """Refuse a cluster that cannot take work, before anything is written for it."""
    if scheduler is not None:
        with _client(scheduler):
            pass


@contextmanager
def _client(scheduler: str) -> Iterator[Any]:
    connect = _CONNECT.get()
    with nullcontext(connect(scheduler)) if connect else _connection(scheduler) as client:
        if client.status != "running":
            raise _lost(scheduler)
        yield client


@contextmanager
def _connection(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'scheduler: Dask is not installed; in the checkout run pip install ".[cluster]"'
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"scheduler: cannot reach {scheduler} ({str(error).splitlines()[0]:.100}); "
            "start one with `dask scheduler` and give its address, as in tcp://host:8786"
        ) from None
    with client:
        _await_worker(client, scheduler)
        yield client
