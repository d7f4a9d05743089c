"""A folder that one run writes at a time, described by a manifest that carries its own checksum."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from orbitspares.formulation.errors import InputError
from orbitspares.runtime.atomic import TEMPORARY_PREFIX, write_atomically
from orbitspares.runtime.destinations import note_read

MANIFEST = "_manifest.json"  # the underscore hides it from pandas
_LOCK = "_lock"

Manifest = dict[str, Any]


@dataclass(frozen=True)
class Store:
    """This is one kind of folder, and the words in which its faults are told."""

    noun: str
    """This is what it holds, in the plural: "tables"."""
    command: str
    """This is the command that writes it: "precompute"."""
    option: str
    """This is that command's option for the folder: "--out"."""
    format_version: int
    mend: str
    """This is what to do about a damaged manifest."""
    kind: str | None = None
    """The manifest holds this, so that one kind of folder is never taken for another. Tables have none."""

    @contextmanager
    def claimed(self, folder: Path) -> Iterator[None]:
        """Make the folder and lock it until the run ends or its process dies. Refuse one not ours."""
        from filelock import FileLock, Timeout

        try:
            if (foreign := _foreign_file(folder)) is not None:
                raise InputError(
                    f"holds other files, such as {foreign}; give a new or empty folder", str(folder)
                )
            self._refuse_another_kind(folder)
            folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(folder / _LOCK).acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"another {self.command} is writing here; wait for it or give another folder", str(folder)
            ) from None
        except OSError as error:
            raise InputError(
                f"cannot hold {self.noun} ({error.strerror}); give a new or empty folder", str(folder)
            ) from None
        with lock:
            note_read(folder)
            yield

    def write_manifest(self, folder: Path, manifest: Manifest) -> None:
        """Write the manifest, with the format version, the kind and the checksum added."""
        content = (
            {"format_version": self.format_version} | ({"kind": self.kind} if self.kind else {}) | manifest
        )
        write_atomically(
            folder / MANIFEST, json.dumps(content | {"sha256": _seal(content)}, indent=1).encode()
        )

    def read_manifest(self, folder: Path) -> Manifest:
        path = folder / MANIFEST
        if not os.path.isfile(path):
            raise InputError(
                f"holds no {self.noun} (no {MANIFEST}); make them with {self.command} {self.option}",
                str(folder),
            )
        note_read(folder)
        self._refuse_another_kind(folder)
        manifest = _parsed(path)
        if manifest is None:
            raise InputError(f"the manifest is damaged; {self.mend}", str(path))
        if (version := manifest["format_version"]) != self.format_version:
            raise InputError(
                f"format_version: this release reads version {self.format_version}, not {version!r:.20}; "
                "upgrade orbitspares",
                str(path),
            )
        if manifest.get("sha256") != _seal(manifest):
            raise InputError(
                f"the manifest is damaged or was edited (its checksum fails); {self.mend}", str(path)
            )
        return manifest

    def _refuse_another_kind(self, folder: Path) -> None:
        manifest = _parsed(folder / MANIFEST)
        if manifest and manifest.get("sha256") == _seal(manifest) and manifest.get("kind") != self.kind:
            raise InputError(
                f"holds {manifest.get('kind', 'tables')}, not {self.noun}; give another folder", str(folder)
            )


def checksum(path: Path) -> str | None:
    """Return the file's SHA-256, or None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _seal(manifest: Manifest) -> str:
    content = {key: value for key, value in manifest.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _parsed(path: Path) -> Manifest | None:
    try:
        manifest = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    return manifest if isinstance(manifest, dict) and "format_version" in manifest else None


def _foreign_file(folder: Path) -> str | None:
    """Find a file in a folder with no manifest, other than those that a run leaves before it has one."""
    if not folder.exists() or (folder / MANIFEST).exists():
        return None
    names = [
        path.name
        for path in folder.iterdir()
        if path.name != _LOCK and not path.name.startswith(TEMPORARY_PREFIX)
    ]
    return names[0] if names and not (folder / MANIFEST).exists() else None  # another run may have just begun
