"""Standard streams that never raise. Click and Rich would turn their errors into a traceback, or exit 1."""

import errno
import io
import os
import sys
from dataclasses import dataclass
from typing import Any, Literal


@dataclass
class Health:
    error: OSError | None = None
    """The first failure to write. What follows it is dropped."""


class _Forgiving(io.FileIO):
    def __init__(self, descriptor: int, health: Health) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._health = health

    def write(self, data: Any) -> int:
        if self._health.error is None:
            try:
                return super().write(data)
            except OSError as error:
                self._health.error = error
        return len(data)


def protect(name: Literal["stdout", "stderr"]) -> Health:
    """Make a stream survive being full, closed, or in a code page that lacks a character."""
    stream, descriptor, health = getattr(sys, name), 1 if name == "stdout" else 2, Health()
    if stream is None:
        health.error = OSError(errno.EBADF, "it is closed")
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)  # or the next file opened would take its place
    elif stream is not getattr(sys, f"__{name}__") or stream.isatty():
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
        return health
    buffer = io.BufferedWriter(_Forgiving(descriptor, health))
    encoding = stream.encoding if stream else "utf-8"
    setattr(sys, name, io.TextIOWrapper(buffer, encoding, "replace", line_buffering=name == "stderr"))
    return health
