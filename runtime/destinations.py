"""Which paths may be written: the one place where outputs are checked against inputs.

Each public function runs inside `guarding`. Readers note what they read and writers what they mean to write,
in either order, and the second to come to a file is refused.
"""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from orbitspares.formulation.errors import InputError


@dataclass
class Traffic:
    """These are the real paths of one call."""

    read: list[str] = field(default_factory=list)
    outputs: list[Path] = field(default_factory=list)
    reserved: list[Path] = field(default_factory=list)
    """These are kept for the result, which is saved after the call."""


_TRAFFIC: ContextVar[Traffic | None] = ContextVar("traffic", default=None)


@contextmanager
def guarding(already_read: Iterable[str] = ()) -> Iterator[Traffic]:
    """Keep account of paths for the length of a call. A call within it shares the account."""
    traffic = _TRAFFIC.get() or Traffic()
    traffic.read += [path for path in already_read if path not in traffic.read]
    token = _TRAFFIC.set(traffic)
    try:
        yield traffic
    finally:
        _TRAFFIC.reset(token)


def note_read(path: Path) -> None:
    """`path` is an input: a file, or a folder of tables or trials."""
    traffic = _TRAFFIC.get()
    real = os.path.realpath(path)
    if traffic is not None and real not in traffic.read:
        traffic.read.append(real)
        for output in traffic.outputs:
            _refuse_loss(output, [real])


def check_destination(path: Path, *, may_replace: bool = True, in_place: bool = False) -> None:
    """Refuse, before any work is done, a path that could not or must not be written.

    `in_place` is for a file that the user asked to have read and updated.
    """
    found = check_writable(path, in_place=in_place)
    if found and stat.S_ISREG(found.st_mode) and found.st_size and not may_replace:
        raise InputError("already exists; choose another name, or add --force to replace it", str(path))
    traffic = _TRAFFIC.get()
    if traffic is None or (found and not stat.S_ISREG(found.st_mode)):
        return
    if os.path.realpath(path) in map(os.path.realpath, traffic.reserved):
        raise InputError("is named for two outputs, and one would be lost; give each its own name", str(path))
    if not in_place:
        _refuse_loss(path, traffic.read)
        traffic.outputs.append(path)


@contextmanager
def reserving(path: Path) -> Iterator[None]:
    """Check a destination, and let nothing else be planned for it meanwhile."""
    with guarding() as traffic:
        check_destination(path)
        traffic.reserved.append(path)
        yield
        traffic.reserved.pop()


def check_writable(path: Path, *, in_place: bool = False) -> os.stat_result | None:
    """Return the status of what stands at `path`, if anything does. Every write passes through here."""
    try:
        found = os.stat(path)
    except (FileNotFoundError, NotADirectoryError):
        found = None
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None
    if found and stat.S_ISDIR(found.st_mode):
        raise InputError("is a folder; give a file's name", str(path))
    if found and not stat.S_ISREG(found.st_mode):
        return found
    folder = Path(os.path.realpath(path)).parent if os.path.islink(path) else path.parent
    if not os.path.isdir(folder):
        raise InputError(f"the folder {folder} does not exist; make it, or choose another path", str(path))
    if found and not in_place and (traffic := _TRAFFIC.get()):
        _refuse_loss(path, filter(os.path.isfile, traffic.read))
    if found and not (found.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError("is read-only; make it writable, or choose another name", str(path))
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"the folder {folder} cannot be written in; choose another path", str(path))
    return found


def unwritable(path: Path, error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(f"cannot be written ({reason}); choose another path", str(path))


def _refuse_loss(output: Path, inputs: Iterable[str]) -> None:
    real = Path(os.path.realpath(output))
    for source in inputs:
        if os.path.isdir(source):
            # Any parquet file there would be read as a part of the table.
            lost = real.is_relative_to(source) and (real.suffix == ".parquet" or real.name.startswith("_"))
        else:
            lost = os.path.isfile(source) and os.path.isfile(real) and real.samefile(source)
        if lost:
            what = f"would spoil {source}, which this command reads"
            what = what if os.path.isdir(source) else "is an input of this command, and would be lost"
            raise InputError(f"{what}; choose another name", str(output))
