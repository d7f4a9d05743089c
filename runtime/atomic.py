"""Files that appear whole or not at all."""

import os
import stat
import uuid
from pathlib import Path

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
            with temporary.open("xb") as file:
                if found:
                    temporary.chmod(stat.S_IMODE(found.st_mode))
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None
