"""What a mission's rule does first: its orders now, the next ones, the next passes, and one traced run."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today import Destination
from orbitspares.simulation.measurement import NextOrder, NextPass, Order
from orbitspares.simulation.missions.flights import Flight, Seed
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.traces import EVENT_NAMES, MAX_TRACE_ROWS

NEXT_ORDERS = 5
_LEAST_CHANCE = 0.1
"""Of an order that is listed."""
_TYPICAL_PHASE = 0.5


def _events(flight: Flight, seed: Seed) -> Array:
    """Of one mission. Passes whose phase is not known take a typical one, so that its first day is set."""
    if math.isnan(flight.rule.phase):
        flight = replace(flight, rule=flight.rule._replace(phase=_TYPICAL_PHASE))
    return flight.play(seed, 1, log_rows=MAX_TRACE_ROWS).books.log


def uneventful_events(flight: Flight) -> Array:
    """If nothing fails, and every launch takes its mean time. Satellites still retire."""
    launchers = flight.launchers.copy()
    launchers["fixed"], launchers["mean"], launchers["failure_probability"] = launchers["mean_lead"], 0, 0
    lives = flight.lives._replace(rate=0.0, shape=0.0, early_loss=0.0)
    return _events(replace(flight, lives=lives, launchers=launchers), (0,))


def _destination(flight: Flight, place: int) -> Destination:
    return place + 1 if place < flight.rule.planes else "parking"


def orders_now(scenario: Scenario, flight: Flight, events: Array) -> list[Order]:
    orders, rule = [], flight.rule
    first = events[(events["kind"] == state.ORDER) & (events["time"] == 0)]
    for place, by, satellites, from_ground in first[["place", "by", "satellites", "at_hand"]].tolist():
        cost = scenario.launch_price(LAUNCHERS[by], satellites)
        cost += scenario.costs.satellite * (satellites - from_ground)
        orbit = place - rule.planes + 1 if 0 <= place - rule.planes < rule.orbits else None
        orders.append(Order(LAUNCHERS[by], _destination(flight, place), satellites, cost, from_ground, orbit))
    return orders


def next_passes(flight: Flight, events: Array) -> list[NextPass]:
    """For each plane, the first pass that finds spares in its orbit."""
    today, rule, found = flight.shell.scenario.today, flight.rule, dict[int, NextPass]()
    if today is None or not flight.geometry.dated:
        return []
    passes = events[(events["kind"] == state.PASS) & (events["time"] <= WEEKS_PER_YEAR + rule.interval)]
    for weeks, plane, place, sent, had in passes[["time", "place", "by", "satellites", "at_hand"]].tolist():
        if had and plane not in found:
            orbit, date = place - rule.planes, today.date_after(weeks / WEEKS_PER_YEAR)
            node = round(float(flight.geometry.orbit_nodes_deg[orbit]), 1)
            found[plane] = NextPass(date, plane + 1, orbit + 1, node, sent)
    return list(found.values())


def next_orders(flight: Flight, log: Array, runs: int) -> list[NextOrder]:
    """`log` holds each run's first orders after its first day."""
    found, today = [], flight.shell.scenario.today
    numbers = np.arange(len(log)) - np.searchsorted(log["run"], log["run"])
    for number in range(NEXT_ORDERS):
        placed = log[numbers == number]
        if len(placed) < _LEAST_CHANCE * runs:
            break
        low, median, high = (np.percentile(placed["time"], (10, 50, 90)) / WEEKS_PER_YEAR).tolist()
        kinds = 2 * placed["by"] + (placed["place"] >= flight.rule.planes)
        usual = placed[kinds == np.bincount(kinds).argmax()]
        found.append(
            NextOrder(
                LAUNCHERS[usual["by"][0]],
                "parking" if usual["place"][0] >= flight.rule.planes else "a plane",
                round(float(np.median(usual["satellites"]))),
                len(placed) / runs,
                median,
                (low, high),
                today.date_after(median) if today else None,
                (today.date_after(low), today.date_after(high)) if today else None,
            )
        )
    return found


def trace_columns(flight: Flight, seed: Seed) -> dict[str, Any]:
    """A row for each order, and for each other event that touches the first plane or parking orbit."""
    events, first_orbit = _events(flight, seed), flight.rule.planes
    kind, sends = events["kind"], events["kind"] == state.PASS
    touches = np.isin(events["place"], (0, first_orbit)) | (sends & (events["by"] == first_orbit))
    events = events[(kind == state.ORDER) | (touches & ~(sends & (events["satellites"] == 0)))]
    orders = events[["kind", "place", "by"]].tolist()
    return {
        "year": events["time"] / WEEKS_PER_YEAR,
        "event": [EVENT_NAMES[code] for code in events["kind"]],
        "plane_net_stock": events["net_stock"],
        "parking_stock": events["parked"],
        "satellites": events["satellites"],
        "launcher": [LAUNCHERS[by] if code == state.ORDER else None for code, _, by in orders],
        "to": [str(_destination(flight, at)) if code == state.ORDER else None for code, at, _ in orders],
    }
