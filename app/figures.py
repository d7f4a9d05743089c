"""Plotly figures of results."""

from orbitspares.views.figures import *  # noqa: F403
from orbitspares.views.figures import __all__ as __all__
