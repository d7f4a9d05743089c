"""Files, and pairs of files, that appear whole or not at all."""

import hashlib
import os
import stat
import uuid
from contextlib import suppress
from pathlib import Path

from orbitspares.formulation.errors import InputError
from orbitspares.runtime.destinations import check_writable, unwritable

TEMPORARY_PREFIX = ".orbitspares-"


def write_atomically(path: Path, content: bytes, *, in_place: bool = False) -> None:
    """Write beside `path`, then rename over it, keeping its mode. A device or pipe is never replaced.

    A file that this call has read is refused, unless it is being updated `in_place`.
    """
    found = check_writable(path, in_place=in_place)
    try:
        if found and not stat.S_ISREG(found.st_mode):
            path.write_bytes(content)
            return
        target = path.resolve()
        temporary = target.with_name(f"{TEMPORARY_PREFIX}{uuid.uuid4().hex}")
        try:
            _stage(temporary, content, found)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def write_pair(path: Path, content: bytes, sheet: Path, rows: bytes, *, in_place: bool = False) -> None:
    """Write a file and the sheet that it names, so that a reader finds both old or both new.

    Both are staged, with a journal. Renaming the sheet commits the change: if the process dies after that,
    `finish_pair` renames the other file when it is next read.
    """
    modes = [check_writable(each, in_place=in_place) for each in (path, sheet)]
    journal, staged, staged_sheet = _beside(path, "journal"), _beside(path, "new"), _beside(sheet, "new")
    try:
        for each in (journal, staged, staged_sheet):  # the journal goes first, so that it is never untrue
            each.unlink(missing_ok=True)
        try:
            _stage(staged, content, modes[0])
            _stage(staged_sheet, rows, modes[1])
            entry = _digest(path) + b" " + os.fsencode(os.path.relpath(staged_sheet, journal.parent))
            write_atomically(journal, entry)
            staged_sheet.replace(sheet.resolve())
        finally:
            if staged_sheet.exists() or not journal.exists():
                for each in (journal, staged, staged_sheet):
                    each.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None
    finish_pair(path)


def finish_pair(path: Path) -> None:
    """Complete a `write_pair` whose sheet is new already. Call it before `path` is read."""
    try:
        journal, staged = _beside(path, "journal"), _beside(path, "new")
        digest, _, staged_sheet = journal.read_bytes().partition(b" ")
    except (OSError, ValueError):
        return
    if os.path.exists(journal.parent / os.fsdecode(staged_sheet)):
        return
    try:
        if digest != _digest(path) and staged.exists():
            raise InputError(
                "was edited after an update that was cut short, so its sheet is newer than it is; make your "
                f"edits in {staged}, and rename that over it",
                str(path),
            )
        with suppress(FileNotFoundError):  # another process has finished it
            staged.replace(path.resolve())
        journal.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def _stage(temporary: Path, content: bytes, replaced: os.stat_result | None) -> None:
    with temporary.open("xb") as file:
        if replaced:
            temporary.chmod(stat.S_IMODE(replaced.st_mode))
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _beside(path: Path, ending: str) -> Path:
    target = Path(os.path.realpath(path))
    return target.with_name(f"{TEMPORARY_PREFIX}{target.name}.{ending}")


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes() if path.is_file() else b"").hexdigest().encode()
