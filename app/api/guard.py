"""What every public function gains on its way out of the package."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar

from orbitspares.results.base import Result
from orbitspares.runtime.cluster import staying_connected
from orbitspares.runtime.destinations import guarding

AnyResult = TypeVar("AnyResult", bound=Result)


@contextmanager
def logged_warnings() -> Iterator[list[str]]:
    """Collect the warnings that this thread logs, as the readers of files do."""
    logged: list[str] = []
    thread = threading.get_ident()

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if threading.get_ident() == thread:
                logged.append(record.getMessage())

    logger = logging.getLogger("orbitspares")
    collector = Collector(logging.WARNING)
    logger.addHandler(collector)
    try:
        yield logged
    finally:
        logger.removeHandler(collector)


def with_warnings(result: AnyResult, first: list[str]) -> AnyResult:
    return replace(result, warnings=list(dict.fromkeys([*first, *result.warnings])))


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, unable to write over a file that it reads; nor can its result be saved over one.

    The result also gains every warning that was logged on the way.
    """

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        with guarding() as traffic, logged_warnings() as logged, staying_connected():
            result = function(*arguments, **options)
        if not isinstance(result, Result):
            return result
        return replace(with_warnings(result, logged), paths_read=tuple(traffic.read))

    call.__module__ = "orbitspares"  # where pickle will look for it
    return call
