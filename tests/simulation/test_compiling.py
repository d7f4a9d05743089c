"""Compiled code runs whether or not it can be cached."""

from orbitspares.simulation.compiling import compiled


def twice(number):
    return 2 * number


def test_a_function_is_cached_and_keeps_its_options():
    function = compiled(error_model="numpy")(twice)
    assert function.stats.cache_path
    assert (function.targetoptions["nogil"], function.targetoptions["error_model"]) == (True, "numpy")


def test_it_runs_with_no_folder_for_the_cache(monkeypatch):
    def read_only(locator):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", read_only)
    function = compiled(twice)
    assert (function(21), function.stats.cache_path) == (42, None)
