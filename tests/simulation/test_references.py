"""A named tuple that compiled code passes as one pointer reads as the tuple itself."""

from typing import NamedTuple

import numpy as np
import pytest
from numba import njit

from orbitspares.simulation.references import by_reference


class Inner(NamedTuple):
    weights: np.ndarray
    offset: int


class Outer(NamedTuple):
    is_on: bool
    scale: float
    spans: tuple[float, float]
    inner: Inner
    totals: np.ndarray


@njit
def add_up(fields, at):
    if fields.is_on:
        weighed = fields.scale * fields.inner.weights[at] + fields.inner.offset
        fields.totals[at] += weighed + fields.spans[at % 2]


@njit
def add_up_both(one, other):
    first, second = by_reference(one), by_reference(other)
    for at in range(3):
        add_up(first, at)
        add_up(second, at)
        add_up(first, at)
    return first.totals[2] + second.totals[2]


def outer(is_on, scale):
    return Outer(is_on, scale, (0.25, 0.5), Inner(np.array([1.0, 2.0, 4.0]), 10), np.zeros(3))


@pytest.mark.parametrize("is_on", [True, False])
def test_each_view_reads_its_own_tuple_and_sees_writes_to_its_arrays(is_on):
    one, other = outer(True, 2.0), outer(is_on, -1.0)
    total = add_up_both(one, other)
    assert one.totals.tolist() == [24.5, 29, 36.5]
    assert other.totals.tolist() == ([9.25, 8.5, 6.25] if is_on else [0, 0, 0])
    assert total == one.totals[2] + other.totals[2]


def test_a_write_is_kept_in_the_function_that_makes_the_view():
    @njit
    def write(fields):
        view = by_reference(fields)
        for at in range(3):
            view.totals[at] = at

    fields = outer(True, 1.0)
    write(fields)
    assert fields.totals.tolist() == [0, 1, 2]


def test_a_view_cannot_be_assigned_to():
    @njit
    def assign(fields):
        by_reference(fields).scale = 3.0

    with pytest.raises(NotImplementedError, match="scale"):
        assign(outer(True, 1.0))


def test_without_the_compiler_it_is_the_tuple():
    fields = outer(True, 1.0)
    assert by_reference(fields) is fields
