"""Write data/densities.py from NRLMSISE-00. Run from the checkout, after `pip install pymsis`.

With explicit indices pymsis needs no network. `version=0` is NRLMSISE-00; MSIS 2 is not free for commercial
use.
"""

from pathlib import Path

import numpy as np
import pymsis

ACTIVITY = {"low": (70, 4), "mean": (140, 15), "high": (250, 45)}
"""F10.7 and Ap."""
ALTITUDES_KM = [*range(100, 200, 10), *range(200, 600, 25), *range(600, 1000, 50), *range(1000, 2001, 100)]
HEADER = '''"""Global mean air density in kg/m3, by NRLMSISE-00. Made by scripts/make_densities.py."""

# Columns: km; then low (F10.7 70, Ap 4), mean (140, 15) and high (250, 45) solar activity.
DENSITIES = (
'''


def global_mean(flux: float, ap: float) -> np.ndarray:
    """Over the months, all local times and equal areas of the globe, at each altitude."""
    dates = np.arange("2020-01", "2021-01", dtype="datetime64[M]").astype("datetime64[D]") + 14
    latitudes = np.degrees(np.arcsin(np.arange(-0.95, 1, 0.1)))
    fluxes, aps = [flux] * len(dates), [[ap] * 7] * len(dates)
    air = pymsis.calculate(
        dates, np.arange(0, 360, 30), latitudes, ALTITUDES_KM, fluxes, fluxes, aps, version=0
    )
    return air[..., pymsis.Variable.MASS_DENSITY].astype(float).mean(axis=(0, 1, 2))


if __name__ == "__main__":
    rows = zip(ALTITUDES_KM, *(global_mean(*indices) for indices in ACTIVITY.values()), strict=True)
    lines = [
        f"    ({km}, {', '.join(f'{density:.3e}' for density in densities)}),\n" for km, *densities in rows
    ]
    Path("data/densities.py").write_text(HEADER + "".join(lines) + ")\n")
