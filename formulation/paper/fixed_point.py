"""The loop that joins the two stocks: p2 -> Q_plane -> parking demand -> parking fill -> lead time -> p2."""

import numpy as np

from orbitspares.formulation.paper.lead_times import average_over_orbits
from orbitspares.formulation.paper.parking import parking_shortage
from orbitspares.formulation.rows import Array, Rows, length, take
from orbitspares.formulation.schema.scenario import Scenario

TOLERANCE = 1e-12
_SECANT_STEPS = 8  # after these, every other step bisects, so the bracket is sure to close
_NEEDED = ("parking_orbits", "q1", "q2", "k_r", "k_q")


def miss_probability(shortage_batches: Array, k_q: Array) -> Array:
    """Return 1 - rho_parking, clipped to [0, 1] for the weights of Eq. 22."""
    return np.minimum(shortage_batches / k_q, 1)


def close_loop(scenario: Scenario, policies: Rows, p2_by_orbit: Array, which: Array) -> tuple[Array, Array]:
    """Find each policy's p2 and ES_parking at the fixed point. `which` is its column in `p2_by_orbit`.

    The map decreases in p2, so the fixed point is unique, lies between any guess and its image, and is no
    further from the guess than the image is.
    """
    p2, shortage = np.empty(len(which)), np.empty(len(which))
    state = {name: policies[name] for name in _NEEDED if name in policies}
    guess = p2_by_orbit[0][which]
    state |= {"row": np.arange(len(which)), "which": which, "guess": guess}
    state |= {"low": np.zeros_like(guess), "high": np.ones_like(guess)}
    step = 0
    while length(state):
        guess = state["guess"]
        batches_short = parking_shortage(scenario, state, guess)
        miss = miss_probability(batches_short, state["k_q"])
        image = average_over_orbits(p2_by_orbit, state["which"], miss, state["parking_orbits"])
        p2[state["row"]] = np.minimum(image, 1)
        shortage[state["row"]] = batches_short
        state["low"] = np.maximum(state["low"], np.minimum(guess, image))
        state["high"] = np.minimum(state["high"], np.maximum(guess, image))
        state["residual"] = image - guess
        state = take(state, state["high"] - state["low"] > TOLERANCE * state["high"] + 1e-200)
        state |= {
            "guess": _next_guess(state, step),
            "last": state["guess"],
            "last_residual": state["residual"],
        }
        step += 1
    return p2, shortage


def _next_guess(state: Rows, step: int) -> Array:
    guess, residual = state["guess"], state["residual"]
    middle = (state["low"] + state["high"]) / 2
    if step >= _SECANT_STEPS and step % 2:
        return middle
    if step == 0:
        return np.minimum(guess + residual, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        secant = guess - residual * (guess - state["last"]) / (residual - state["last_residual"])
    return np.where((secant >= state["low"]) & (secant <= state["high"]), secant, middle)
