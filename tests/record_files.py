"""Made-up records of satellites, with known rates."""

from datetime import date, timedelta

import numpy as np

TODAY = date(2025, 6, 30)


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
