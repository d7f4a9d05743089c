"""Compiled code runs whether or not it can be cached, and never from a stale cache."""

import importlib
import sys

import pytest
from numba.core.registry import cpu_target

from orbitspares import simulation
from orbitspares.simulation.compile_notices import announce_compiling
from orbitspares.simulation.compiling import compiled, watched_modules


def twice(number):
    return 2 * number


def test_a_function_is_cached_and_keeps_its_options():
    function = compiled(error_model="numpy")(twice)
    assert function.stats.cache_path
    assert (function.targetoptions["nogil"], function.targetoptions["error_model"]) == (True, "numpy")


def test_numba_still_has_what_the_library_of_a_part_replaces():
    library = cpu_target.target_context.codegen().create_library("part")
    assert all(
        hasattr(library, name) for name in ("_optimize_final_module", "_final_module", "_shared_module")
    )


def test_it_runs_with_no_folder_for_the_cache(monkeypatch):
    def read_only(locator):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", read_only)
    function = compiled(twice)
    assert (function(21), function.stats.cache_path) == (42, None)


def test_compiling_is_announced_and_loading_from_the_cache_is_not(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("numba.config.CACHE_LOCATOR_CLASSES", "", raising=False)
    caplog.set_level("INFO", "orbitspares")
    for _ in range(2):
        function = compiled(twice)
        announce_compiling(function, "a doubler")
        assert function(21) == 42
    assert caplog.messages == ["Compiling a doubler. This takes up to a minute, and is done only once."]


LOOP = """
from made_up_schema import WEEKS
from orbitspares.simulation.compiling import compiled
from orbitspares.simulation.made_up_part import part

@compiled
def run():
    return part() + WEEKS
"""
PART = """
from orbitspares.simulation import made_up_bins
from orbitspares.simulation.compiling import inlined

@inlined
def part():
    return made_up_bins.BINS[0]
"""


def test_a_cache_is_renewed_by_what_the_loop_imports_and_by_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "__path__", [*simulation.__path__, str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)

    def after_writing(**sources):
        """The loop's answer in a new import, and whether it came from the cache."""
        for name, source in sources.items():
            (tmp_path / f"made_up_{name}.py").write_text(source)
        importlib.invalidate_caches()
        try:
            run = importlib.import_module("orbitspares.simulation.made_up_loop").run
            return run(), bool(run.stats.cache_hits)
        finally:
            for name in [name for name in sys.modules if "made_up_" in name]:
                del sys.modules[name]
                vars(simulation).pop(name.rpartition(".")[2], None)

    assert after_writing(loop=LOOP, part=PART, bins="BINS = (1,)", schema="WEEKS = 50") == (51, False)
    assert after_writing(schema="WEEKS = 50\nOTHER = 1") == (51, True)
    assert after_writing(bins="BINS = (20,)") == (70, False)
    assert after_writing(schema="WEEKS = 52") == (72, False)


@pytest.mark.parametrize("loop", ["paper", "long_run", "missions.loop"])
def test_each_loop_watches_the_bins_of_outages_and_not_the_schema(loop):
    engine = importlib.import_module(f"orbitspares.simulation.{loop}.engine")
    watched = {module.__name__ for module in watched_modules(engine)}
    assert "orbitspares.simulation.outages" in watched
    assert not any("formulation" in name for name in watched)
