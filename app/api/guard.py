"""What every public function gains on its way out of the package."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

from orbitspares.results.base import Result
from orbitspares.runtime.destinations import guarding


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, unable to write over a file that it reads; nor can its result be saved over one."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        with guarding() as traffic:
            result = function(*arguments, **options)
        return replace(result, paths_read=tuple(traffic.read)) if isinstance(result, Result) else result

    call.__module__ = "orbitspares"  # where pickle will look for it
    return call
