"""Folders of different kinds share the lock and the seal, and are never taken for each other."""

import pytest

from orbitspares import InputError
from orbitspares.precompute.stored_tables import TABLES
from orbitspares.runtime.folders import Store

NOTES = Store("notes", "jot", "--notes", format_version=3, mend="delete it", kind="notes")


def test_a_manifest_comes_back_with_its_version(tmp_path):
    with NOTES.claimed(tmp_path / "new"):
        NOTES.write_manifest(tmp_path / "new", {"count": 2})
        with pytest.raises(InputError, match="another jot is writing"), NOTES.claimed(tmp_path / "new"):
            pass
    assert NOTES.read_manifest(tmp_path / "new").items() >= {"count": 2, "format_version": 3}.items()


@pytest.mark.parametrize(("writer", "reader"), [(NOTES, TABLES), (TABLES, NOTES)])
def test_another_kind_of_folder_is_refused(writer, reader, tmp_path):
    writer.write_manifest(tmp_path, {})
    words = f"holds {writer.noun}, not {reader.noun}"
    with pytest.raises(InputError, match=words):
        reader.read_manifest(tmp_path)
    with pytest.raises(InputError, match=words), reader.claimed(tmp_path):
        pass
