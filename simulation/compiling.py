"""The one way in which the event loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from numba import config, njit


def compiled(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Numba's `njit`, without the interpreter lock, and cached where a folder can be written.

    Use it as `@compiled` or as `@compiled(inline="always")`. The cache is renewed only when the function's
    own file changes, so keep compiled functions in one file with those that they call. See
    https://numba.readthedocs.io/en/0.62.0/developer/caching.html.
    """
    if function is None:
        return partial(compiled, **options)
    dispatcher = njit(**{"nogil": True} | options)(function)
    if not config.DISABLE_JIT:
        with suppress(RuntimeError):  # Numba found no folder to write in
            dispatcher.enable_caching()
    return dispatcher
