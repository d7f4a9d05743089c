"""Telling the user why the first run of a simulator is slow."""

import logging
from typing import Any

from numba.core import event

log = logging.getLogger(__name__)


class _Notice(event.Listener):
    def __init__(self, dispatcher: Any, name: str) -> None:
        self._dispatcher, self._name = dispatcher, name

    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"] is not self._dispatcher:
            return
        if self._dispatcher.stats.cache_path:
            log.info(f"Compiling {self._name}. This takes up to a minute, and is done only once.")
        else:
            log.info(f"Compiling {self._name}. To do so only once, set NUMBA_CACHE_DIR to a writable folder.")

    def on_end(self, ended: event.Event) -> None:
        pass


def announce_compiling(dispatcher: Any, name: str) -> None:
    """Log a notice whenever a `compiled` function is not found in its cache."""
    event.register("numba:compile", _Notice(dispatcher, name))
