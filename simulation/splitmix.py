"""SplitMix64 (Steele, Lea and Flood, 2014). NumPy's generators cannot be keyed within a compiled loop."""

from typing import Any

import numpy as np

from orbitspares.simulation.compiling import inlined

STEP = np.uint64(0x9E3779B97F4A7C15)
"""A stream's words are `mixed` from its key plus the multiples of this."""


@inlined
def mixed(word: Any) -> Any:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))
