"""Files that appear whole or not at all."""

import os
import uuid
from pathlib import Path

from orbitspares.formulation.errors import InputError

TEMPORARY_PREFIX = ".orbitspares-"


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside `path`, then rename over it. A device or pipe is written to, never replaced."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)
            return
        target = path.resolve()
        temporary = target.with_name(f"{TEMPORARY_PREFIX}{uuid.uuid4().hex}")
        try:
            with temporary.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror}); choose another path", str(path)) from None
