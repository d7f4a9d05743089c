"""The `orbitspares` process. However it ends, exit code 1 only ever means that no policy is feasible.

It imports next to nothing until Ctrl-C can be met quietly.
"""

import gc
import os
import signal
import sys

REFUSED, BUG, INTERRUPTED, BROKEN_PIPE = 2, 70, 130, 141


class _Interrupts:
    """Remembers Ctrl-C, which an import or a callback may turn into another error, or drop."""

    def __init__(self) -> None:
        self.seen = False
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._raise)
            sys.unraisablehook = self._raise_again

    def _raise(self, number: int, frame: object) -> None:
        self.seen = True
        raise KeyboardInterrupt

    def _raise_again(self, dropped: "sys.UnraisableHookArgs") -> None:
        if dropped.exc_type is KeyboardInterrupt:
            from _thread import interrupt_main
            from threading import Timer

            Timer(0.01, interrupt_main).start()
        elif not self.seen:
            sys.__unraisablehook__(dropped)


def run() -> None:
    interrupts = _Interrupts()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads only slow the start
    gc.set_threshold(100_000)  # collections during the imports take a fifth of a short run
    try:
        code = _exit_code()
    except BaseException as error:
        code = INTERRUPTED if interrupts.seen else _report(error)
    if interrupts.seen:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second one would break into the clean-up
    sys.exit(INTERRUPTED if interrupts.seen else code)


def _exit_code() -> int | str | None:
    from orbitspares.commands.streams import protect

    protect("stderr")
    output, code = protect("stdout"), None
    if output.error is None:
        from orbitspares.commands.program import app

        try:
            app()
        except SystemExit as end:
            code = end.code
        sys.stdout.flush()
    if isinstance(output.error, BrokenPipeError):
        return BROKEN_PIPE
    if output.error:
        print(
            f"Error: standard output cannot be written ({output.error.strerror}); send it elsewhere",
            file=sys.stderr,
        )
        return REFUSED
    return code


def _report(error: BaseException) -> int:
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED
    if isinstance(error, OSError | MemoryError):
        print(f"Error: the system refused: {str(error) or 'out of memory'}", file=sys.stderr)
        return REFUSED
    import traceback

    traceback.print_exception(error)
    print(
        "This is a fault in orbitspares; please report it, with the command and its files.", file=sys.stderr
    )
    return BUG
