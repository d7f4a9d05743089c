"""Marks that several tests share."""

import pytest


def seeds(count, quick):
    """Parameters from 0, of which all but the `quick` are slow."""
    return [pytest.param(seed, marks=() if seed in quick else pytest.mark.slow) for seed in range(count)]
