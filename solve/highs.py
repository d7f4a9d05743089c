"""HiGHS at zero gap, through Pyomo."""

import math
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from orbitspares.formulation.errors import InputError
from orbitspares.runtime.atomic import write_atomically

SolverStatus = Literal["optimal", "infeasible", "time_limit"]

TOLERANCE = 1e-6
"""HiGHS cannot tell apart objectives, or sides of a constraint, that are closer than about this.

Answers are rechecked exactly instead of tightening it. See `mip_feasibility_tolerance` in
https://ergo-code.github.io/HiGHS/dev/options/definitions/.
"""

_ONE_AT_A_TIME = threading.Lock()
"""Pyomo redirects the whole process's output during a solve, and two redirections wait for each other."""


@dataclass(frozen=True)
class SolverReport:
    name: str
    status: SolverStatus
    objective: float | None
    bound: float | None
    """No choice among the rows given is better than this."""


def run_highs(model: Any, time_limit: float | None = None) -> SolverReport:
    """Solve a program of `formulation.paper.programs`, and load its solution if it has one."""
    return _run(model, time_limit)[0]


def limit_prices(relaxed_model: Any) -> dict[str, float]:
    """Return what one more unit of each limit is worth in a relaxed fleet program; never negative."""
    report, results = _run(relaxed_model, None)
    if report.status != "optimal":
        return dict.fromkeys(relaxed_model.limits, 0.0)
    duals = results.solution_loader.get_duals()
    return {name: max(-duals[row], 0.0) * relaxed_model.unit for name, row in relaxed_model.limits.items()}


def _run(model: Any, time_limit: float | None) -> tuple[SolverReport, Any]:
    from pyomo.contrib.solver.common.results import TerminationCondition
    from pyomo.contrib.solver.solvers.highs import Highs

    solver = Highs()
    with _ONE_AT_A_TIME, _interrupt_deferred(solver):
        results = solver.solve(
            model,
            rel_gap=0,  # the default, `mip_rel_gap` on the page above, is 1e-4
            abs_gap=0,
            time_limit=time_limit,
            load_solutions=False,  # with the next, makes an infeasible model a status
            raise_exception_on_nonoptimal_result=False,
            solver_options={"presolve": "off"},  # it costs more than it saves on pick-one programs
        )
    statuses: dict[Any, SolverStatus] = {
        TerminationCondition.convergenceCriteriaSatisfied: "optimal",
        TerminationCondition.provenInfeasible: "infeasible",
        TerminationCondition.infeasibleOrUnbounded: "infeasible",
        TerminationCondition.maxTimeLimit: "time_limit",
    }
    if results.termination_condition == TerminationCondition.interrupted:
        raise KeyboardInterrupt
    if results.termination_condition not in statuses:
        raise RuntimeError(f"HiGHS ended without an answer: {results.termination_condition.name}")
    status = statuses[results.termination_condition]
    objective, bound = (
        value * model.unit if status != "infeasible" and value is not None and math.isfinite(value) else None
        for value in (results.incumbent_objective, results.objective_bound)
    )
    if objective is not None:
        results.solution_loader.load_vars()
    return SolverReport("HiGHS " + ".".join(map(str, solver.version())), status, objective, bound), results


@contextmanager
def _interrupt_deferred(solver: Any) -> Iterator[None]:
    """Ctrl-C cancels the solve and is raised after it. Inside HiGHS it would become a solver error."""
    handler = signal.getsignal(signal.SIGINT)
    pressed = []
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return

    def cancel(number: int, frame: Any) -> None:
        pressed.append(frame)
        if (highs := getattr(solver, "_solver_model", None)) is None:
            handler(number, frame)  # HiGHS has yet to start
        else:
            highs.cancelSolve()

    signal.signal(signal.SIGINT, cancel)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(signal.SIGINT, pressed[0])


def program_format(path: Path) -> str:
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("lp", "mps"):
        raise InputError("a program is exported as LP or MPS; end the name in .lp or .mps", str(path))
    return kind


def export_program(model: Any, path: Path) -> None:
    from orbitspares.formulation.paper.programs import in_money

    kind = program_format(path)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"program.{kind}")
        in_money(model).write(str(draft), io_options={"symbolic_solver_labels": True})
        write_atomically(path, draft.read_bytes())
