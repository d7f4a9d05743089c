"""The ages over which a fleet was watched, in the form that the likelihoods need."""

import numpy as np

from orbitspares.formulation.rows import Array

_LEAST_LOG_HAZARD = -30  # keeps a hazard above 0, so that its logarithm exists


class Tally:
    """Each satellite is at risk from its age of entry, 0 by default, to its age when lost or last seen."""

    def __init__(self, ages: Array, lost: Array, entries: Array | None = None) -> None:
        entries = np.zeros(len(ages)) if entries is None else entries
        self.losses, self.years, self._oldest = int(lost.sum()), float(np.sum(ages - entries)), ages.max()
        self._loss_ages, self.counts = np.unique(ages[lost] / self._oldest, return_counts=True)
        self._edges, places = np.unique(np.concatenate([ages, entries]) / self._oldest, return_inverse=True)
        self._signs = np.bincount(places, np.repeat([1.0, -1.0], len(ages)))

    def log_hazards(self, shape: float) -> Array:
        """At each age of loss, over the constant rate, for the Weibull that expects as many losses."""
        level = shape * self.years / self._oldest / self._wear(shape)
        return np.log(level) + (shape - 1) * np.log(self._loss_ages)

    def excess_hazards(self, shape: float) -> Array:
        """The same ratios, less 1."""
        return np.expm1(np.maximum(self.log_hazards(shape), _LEAST_LOG_HAZARD))

    def scale(self, shape: float, losses: float) -> float:
        """That at which so many losses are expected."""
        return float(self._oldest * (self._wear(shape) / losses) ** (1 / shape))

    def _wear(self, shape: float) -> float:
        """The losses expected at a scale of the oldest age."""
        return float(np.sum(self._signs * self._edges**shape))
