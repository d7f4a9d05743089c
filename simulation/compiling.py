"""The one way in which the event loops are compiled, and their caches renewed."""

import ast
import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from types import ModuleType
from typing import Any

import numpy as np
from llvmlite.binding import Linkage, ModuleRef
from numba import config, njit
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable


class _PartLibrary(JITCodeLibrary):
    """It keeps a part's LLVM code for the loop to link, and neither optimises it nor makes machine code.

    Numba would do both for every part together with all that it calls, and so for each part again under
    every caller above it. That would take most of the time to compile, and no part is ever run alone.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        self._set_linkage(self._shared_module, Linkage.linkonce_odr)  # as Numba links any function
        self._set_linkage(self._final_module, Linkage.available_externally)  # LLVM emits no code for these

    @staticmethod
    def _set_linkage(module: ModuleRef, linkage: Linkage) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.linkage = linkage


class _PartCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


_PART = {"_nrt": False, "error_model": "numpy", "pipeline_class": _PartCompiler, "no_cfunc_wrapper": True}

inlined = register_jitable(forceinline=True, **_PART)
"""This marks a part of a loop that allocates nothing. Counting references would take most of its time."""
called = register_jitable(forceinline=False, **_PART)
"""This marks such a part that is rare or large. Unless told, Numba would inline it if its caller is."""


def record_type(**fields: type) -> np.dtype[Any]:
    """Return the type of an array whose records a compiled loop reads by the names of their fields."""
    return np.dtype(list(fields.items()), align=True)


def compiled(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile with Numba's `njit`, without the interpreter lock, and cache where a folder can be written.

    Use it as `@compiled` or as `@compiled(inline="always")`. Numba watches only the function's own file
    (https://numba.readthedocs.io/en/0.62.0/developer/caching.html), but it names the cache after the
    function. So that name is given a digest of what the function's module depends on.
    """
    if function is None:
        return partial(compiled, **options)
    dispatcher = njit(**{"nogil": True, "no_cfunc_wrapper": True} | options)(function)
    if not config.DISABLE_JIT:
        name = function.__qualname__
        with suppress(RuntimeError, OSError):  # there is no folder to write in, or no source to watch
            function.__qualname__ = f"{name}_{_digest(sys.modules[function.__module__])}"
            dispatcher.enable_caching()
        function.__qualname__ = name
    return dispatcher


@cache
def _digest(module: ModuleType) -> str:
    """Hash the source of the watched modules, and the numbers that they import from anywhere else."""
    digest = hashlib.sha256()
    for each in watched_modules(module):
        numbers = {name: value for name, value in vars(each).items() if isinstance(value, int | float)}
        digest.update(f"{inspect.getsource(each)}{numbers}".encode())
    return digest.hexdigest()[:12]


def watched_modules(module: ModuleType) -> list[ModuleType]:
    """Return the module, and those of `simulation` that it imports from, directly or through each other."""
    found = [module]
    for each in found:
        for name in _imported_names(each):
            source = sys.modules.get(name) or sys.modules.get(name.rpartition(".")[0])
            if source and name.startswith(f"{__package__}.") and source not in found:
                found.append(source)
    return found


def _imported_names(module: ModuleType) -> list[str]:
    names = []
    for statement in ast.parse(inspect.getsource(module)).body:
        if isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            names += [f"{statement.module}.{alias.name}" for alias in statement.names]
    return names
