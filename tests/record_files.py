"""Made-up records of satellites, with known rates."""

from datetime import date, datetime, timedelta

import numpy as np

from orbitspares.api.fitting import fit
from orbitspares.readers.dates import Period
from orbitspares.readers.lifetimes import Life

TODAY = date(2025, 6, 30)
LAST_DAY = datetime(2025, 6, 30)


def drawn_lives(seed, satellites, rate=0.0, shape=None, scale=None, longest=8):
    """The years for which each was watched, and its life."""
    draw = np.random.default_rng(seed)
    watched, lives = draw.uniform(0.5, longest, satellites), np.full(satellites, np.inf)
    if rate:
        lives = draw.exponential(1 / rate, satellites)
    if shape:
        lives = np.minimum(lives, scale * draw.weibull(shape, satellites))
    return watched, lives


def censored(*arguments, **law):
    """Ages, and which ended in a loss."""
    watched, lives = drawn_lives(*arguments, **law)
    return np.minimum(watched, lives), lives <= watched


def sheet(*arguments, **law):
    """As an operator would keep it, up to TODAY."""
    rows = []
    for number, (watched, life) in enumerate(zip(*drawn_lives(*arguments, **law), strict=True)):
        start = TODAY - timedelta(days=round(watched * 365.25))
        end = start + timedelta(days=round(life * 365.25)) if life <= watched else ""
        rows.append(f"SAT-{number},{start},{end}\n")
    return f"# Updated {TODAY}\nName,Launch date,End date\n" + "".join(rows)


def entering_late(seed, satellites, *law, oldest=4, **more):
    """Ages, losses and ages of entry. The records begin on one day, and lack those lost before it."""
    launched, lives = drawn_lives(seed, satellites, *law, **more)
    entries = np.maximum(launched - oldest, 0)
    known = lives > entries
    return np.minimum(launched, lives)[known], (lives <= launched)[known], entries[known]


def fleet_sheet(seed, satellites, rate, shape=None, scale=None, early=0.0):
    """Launched from 2016 to 2021 in batches of ten, and kept up to TODAY. `early` are lost within a week."""
    _, lives = drawn_lives(seed, satellites, rate, shape, scale)
    draw, rows = np.random.default_rng([seed, 1]), []
    lives = np.where(draw.random(satellites) < early, draw.uniform(0, 0.02, satellites), lives)
    launches = np.repeat(draw.integers(0, 6 * 365, satellites // 10 + 1), 10)
    for number, (day, life) in enumerate(zip(launches, lives, strict=False)):
        start = date(2016, 1, 1) + timedelta(days=int(day))
        end = start + timedelta(days=round(min(life, 100) * 365.25))
        rows.append(f"SAT-{number},{start},{end if end <= TODAY else ''}\n")
    return f"# Updated {TODAY}\nName,Launch date,End date\n" + "".join(rows)


def fleet_from_the_prior(seed):
    """A law drawn from the published prior, and 10 to 300 satellites that end by it, with bad years."""
    draw = np.random.default_rng(seed)
    design_life = float(draw.integers(3, 16))
    rate, shape, scale = [0.025, 3.0, 2.35] * np.array([9.5, 3.3, 3.7]) ** (draw.normal(size=3) / 1.96)
    rate, shape, scale = law = rate / design_life, max(shape, 1), scale * design_life
    days = int(365.25 * (3 + design_life * draw.uniform(0.3, 2.5)))
    years = draw.gamma(1 / 0.7**2, 0.7**2, days // 365 + 1)
    by_day = years[(np.arange(days)[::-1] / 365.25).astype(int)]
    ages = np.arange(days + 1) / 365.25
    by_age = np.diff(rate * ages + (ages / scale) ** shape)
    lives = []
    for launch in draw.integers(0, days - 3 * 365, int(10 * 30 ** draw.random())).tolist():
        lived = (
            int(np.searchsorted(np.cumsum(by_age[: days - launch] * by_day[launch:]), draw.exponential())) + 1
        )
        start = LAST_DAY - timedelta(days=days - launch)
        end = start + timedelta(days=lived)
        fate = ("lost", Period(end, end)) if end <= LAST_DAY else ("working", None)
        lives.append(Life(0, "", "", start, *fate, "", design_life_years=design_life))
    return law, lives


def fitted(folder, content, **options):
    """`fit` on a file with this text, or these bytes."""
    path = folder / "records.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return fit(path, **options)
