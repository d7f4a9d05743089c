"""New designs from a smooth model of the trials so far.

The worst year changes from one design to the next, so good designs lie along ridges that no step in one
variable can follow. Cost and each year's shortfall are smooth, though. A Gaussian process is fitted to each,
and searched in place of the simulator. It only proposes; trials decide.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from orbitspares.formulation.rows import Array
from orbitspares.planning.missions.designs import Point
from orbitspares.planning.missions.settings import SETTINGS
from orbitspares.planning.missions.space import Family, Space, Values

_ALTITUDE, _TILT = "parking_altitude_km", "parking_tilt_deg"
_LOG_STEP, _TRANSFER_STEP = 0.3, 0.5
"""Of the logarithm of a count of orbits or a lap, and of the transfer's weeks: as much as a usual step."""
_MODEL = SETTINGS.surrogate


def _kernel(one: Array, other: Array) -> Array:
    """Matern 5/2, and a plane."""
    products = one @ other.T
    squares = np.square(one).sum(axis=1)[:, None] + np.square(other).sum(axis=1) - 2 * products
    apart = np.sqrt(5 * np.maximum(squares, 0))
    return (1 + apart + apart * apart / 3) * np.exp(-apart) + _MODEL.plane * products


class Surrogate:
    def __init__(self, space: Space, family: Family, dial: str) -> None:
        self._axes = {name: np.array(values, dtype=float) for name, values in space.axes[family].items()}
        self._names, self._dial = list(self._axes), dial
        self._places = np.zeros((0, 0, 2))
        if _ALTITUDE in self._axes:
            places = [
                [space.places.usable.get((km, tilt)) for tilt in self._axes[_TILT]]
                for km in self._axes[_ALTITUDE]
            ]
            self._places = np.log(
                [
                    [(each.lap_weeks, each.transfer_weeks + 1) if each else (np.nan, np.nan) for each in row]
                    for row in places
                ]
            ) / (_LOG_STEP, _TRANSFER_STEP)

    def _features(self, values: Array, steps: Array) -> Array:
        """In the model's lengths. NaN for a place that cannot be used."""
        features = values / steps
        if self._places.size:
            altitude, tilt, orbits = (
                self._names.index(name) for name in (_ALTITUDE, _TILT, "parking_orbits")
            )
            at = (
                np.searchsorted(self._axes[self._names[each]], values[:, each]) for each in (altitude, tilt)
            )
            features[:, [altitude, tilt]] = self._places[tuple(at)]
            features[:, orbits] = np.log(values[:, orbits]) / _LOG_STEP
        return features / _MODEL.length

    def _snapped(self, values: Array) -> Array:
        for column, axis in enumerate(self._axes.values()):
            above = np.minimum(np.searchsorted(axis, values[:, column]), len(axis) - 1)
            below = np.maximum(above - 1, 0)
            values[:, column] = axis[
                np.where(values[:, column] - axis[below] < axis[above] - values[:, column], below, above)
            ]
        return values

    def proposals(
        self,
        points: Sequence[Point],
        starts: Sequence[Values],
        held: Sequence[Sequence[str]],
        steps: Values,
        prices: tuple[Array, float],
        random: np.random.Generator,
    ) -> list[Values]:
        """The model's best near each of `starts`, of which the first is the best known.

        Each keeps its `held` variables. `prices` are the cost of a unit of each log shortfall, and of a
        share past a limit.
        """
        step, begin = np.array([steps[name] for name in self._names]), self._rows(starts)
        centre = self._features(begin[:1], step)
        known = self._features(self._rows([point.values for point in points]), step) - centre
        runs = np.array([point.reading.trial.runs for point in points])
        kept = np.argsort(np.square(known).sum(axis=1) * (runs.min() / runs) ** 0.25, kind="stable")[
            : _MODEL.points
        ]
        known, runs = known[kept], runs[kept]
        outputs = np.array([[points[at].cost, points[at].excess, *points[at].logs] for at in kept])
        mean, weights = outputs.mean(axis=0), _fitted(known, runs, outputs - outputs.mean(axis=0))

        def merit(values: Array) -> Array:
            predicted = _kernel(self._features(values, step) - centre, known) @ weights + mean
            short, past = np.maximum(predicted[:, 2:], 0), np.maximum(predicted[:, 1], 0)
            penalties = (prices[0] * short).max(axis=1) + prices[1] * past
            return np.nan_to_num(predicted[:, 0] + penalties, nan=np.inf)

        # Each start moves some of the variables, within a reach of its own, so that the proposals differ.
        reach = (
            step
            * random.uniform(*_MODEL.reach, (len(begin), 1))
            * (random.random(begin.shape) < _MODEL.moved)
        )
        reach *= [[name not in names for name in self._names] for names in held]
        reach[:, self._names.index(self._dial)] = _MODEL.reach[1] * steps[self._dial]
        best, shape = begin.copy(), (len(begin), _MODEL.samples, len(step))
        for spread in np.geomspace(1, _MODEL.last_spread, _MODEL.iterations):
            moves = random.standard_normal(shape) * (random.random(shape) < 0.5) * spread * reach[:, None]
            moves[:, 0] = 0
            tried = np.clip(best[:, None] + moves, (begin - reach)[:, None], (begin + reach)[:, None])
            tried = self._snapped(tried.reshape(-1, len(step)))
            best = tried.reshape(shape)[np.arange(len(begin)), merit(tried).reshape(shape[:2]).argmin(axis=1)]
        return [dict(zip(self._names, row, strict=True)) for row in best.tolist()]

    def _rows(self, designs: Sequence[Values]) -> Array:
        return np.array([[each[name] for name in self._names] for each in designs], dtype=float)


def _fitted(known: Array, runs: Array, outputs: Array) -> Array:
    """Weights for each output. Trials of one length meet the same draws, and share most of their noise."""
    kernel, noise = _kernel(known, known), np.sqrt(runs.min() / runs)
    noise = np.outer(noise, noise) * (
        _MODEL.shared_noise * kernel * (runs[:, None] == runs) + np.eye(len(runs))
    )
    weights = np.empty_like(outputs)
    for columns, size in ((slice(0, 1), _MODEL.cost_noise), (slice(1, None), _MODEL.shortfall_noise)):
        factor = cho_factor(kernel + size * noise + _MODEL.roughness * np.eye(len(runs)), check_finite=False)
        weights[:, columns] = cho_solve(factor, outputs[:, columns], check_finite=False)
    return weights
