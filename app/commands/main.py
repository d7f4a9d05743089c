"""The `orbitspares` process. It imports next to nothing until Ctrl-C can be met quietly."""

import gc
import os
import sys

INTERRUPTED = 130


def run() -> None:
    """Run the command line so that Ctrl-C, a closed pipe and a narrow code page all end quietly."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads only slow the start
    gc.set_threshold(100_000)  # collections during the imports take a fifth of a short run
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        from orbitspares.commands.program import app

        app()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
