"""What all commands do around their one call: options in, progress and warnings aside, the result out."""

import json
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import orbitspares

if TYPE_CHECKING:
    from rich.console import Console

    from orbitspares.formulation.progress import Progress

INFEASIBLE, BAD_INPUT = 1, 2
_QUIET_SECONDS = 2
_LINE_SECONDS = 5


def execute(
    function: str,
    *,
    as_json: bool,
    save: Path | None = None,
    certificate: bool = False,
    details: bool = False,
    **options: Any,
) -> None:
    """Call a public function by name, show its result, and exit with the code that it earns.

    Options that are None are left to the function's defaults; `overrides` holds the texts of --set.
    """
    import inspect

    from rich.console import Console

    from orbitspares.formulation.errors import InputError
    from orbitspares.readers.documents import parse_assignments
    from orbitspares.views.registry import view
    from orbitspares.views.rendering import print_blocks

    errors = Console(stderr=True, highlight=False, markup=False, emoji=False)
    call = getattr(orbitspares, function)
    given = {
        name: value.value if isinstance(value, Enum) else value
        for name, value in options.items()
        if value is not None
    }
    try:
        with _logging_to(errors) as said, _progress_on(errors) as progress:
            if "overrides" in given:
                given["overrides"] = parse_assignments(given["overrides"], "--set")
            if "progress" in inspect.signature(call).parameters:
                given["progress"] = progress
            with _reserved(save, has_workbook=function == "plan"):
                result = call(**given)
            if save:
                result.save(save)
    except InputError as error:
        _say(errors, f"Error: {error}")
        if as_json:
            print(json.dumps({"status": "error", "source": error.source, "faults": error.faults}, indent=2))
        raise typer.Exit(BAD_INPUT) from None
    for warning in result.warnings:
        if warning not in said:
            _say(errors, f"Warning: {warning}")
    if as_json:
        print(result.to_json())
    else:
        print_blocks(view(result, whole=certificate or details), Console(highlight=False))
    sys.stdout.flush()
    if save:
        _say(errors, f"Saved {save}.")
    raise typer.Exit(0 if result.succeeded else INFEASIBLE)


def _reserved(path: Path | None, *, has_workbook: bool) -> AbstractContextManager[None]:
    from orbitspares.results.base import result_format
    from orbitspares.runtime.destinations import reserving

    if path is None:
        return nullcontext()
    result_format(path, has_workbook=has_workbook)
    return reserving(path)


def _say(console: "Console", text: str) -> None:
    from orbitspares.views.rendering import printable

    console.print(printable(text), soft_wrap=True)


@contextmanager
def _logging_to(console: "Console") -> Iterator[set[str]]:
    """Print what is logged as it happens, and yield what has been said."""
    said: set[str] = set()

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            said.add(record.getMessage())
            _say(console, ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())

    logger = logging.getLogger("orbitspares")
    handler = Handler()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield said
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _progress_on(console: "Console") -> Iterator["Progress"]:
    """A bar on a terminal, and an occasional plain line elsewhere."""
    if not console.is_terminal:
        yield _lines(console)
        return
    from rich.progress import (
        BarColumn,
        Progress,
        SpinnerColumn,
        TaskProgressColumn,
        TextColumn,
        TimeElapsedColumn,
    )

    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Working", total=None)
        # One step is kept in hand, since a finished task would stop the clock.
        yield lambda label, done, total: bar.update(
            task, description=label, completed=done, total=total + 1e-9
        )


def _lines(console: "Console") -> Callable[[str, int, int], None]:
    due = time.monotonic() + _QUIET_SECONDS

    def report(label: str, done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LINE_SECONDS
            _say(console, f"{label}: {done} of {total}")

    return report
