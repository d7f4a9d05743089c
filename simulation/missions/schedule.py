"""What a mission's rule does first: its orders and builds, its flights and passes, and one traced run."""

import datetime
import math
from dataclasses import replace
from typing import Any

import numpy as np

from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.rows import Array
from orbitspares.formulation.schema.scenario import WEEKS_PER_YEAR, Scenario
from orbitspares.formulation.schema.today import Destination
from orbitspares.formulation.top_up.supply_times import closing_weeks
from orbitspares.simulation.measurement import Build, FlightToBook, NextBuild, NextOrder, NextPass, Order
from orbitspares.simulation.missions.loop import state
from orbitspares.simulation.missions.prepared_policy import PreparedPolicy
from orbitspares.simulation.statistics import Seed
from orbitspares.simulation.traces import EVENT_NAMES, MAX_TRACE_ROWS

ORDERS_LOGGED = 24
"""So many orders, and so many builds, are followed after the first day."""
QUARTER_WEEKS = state.QUARTER_WEEKS
_NEXT_LISTED = 5
"""More are listed only if they are likely within the first quarter."""
_LEAST_CHANCE, _LIKELY = 0.1, 0.5
_FLIGHTS_LISTED = 8
_TYPICAL_PHASE = 0.5


def _events(prepared: PreparedPolicy, seed: Seed) -> Array:
    """Log one mission. Passes whose phase is not known take a typical one, so that its first day is set."""
    if math.isnan(prepared.rule.phase):
        prepared = prepared.with_rule(phase=_TYPICAL_PHASE)
    return prepared.play(seed, 1, log_rows=MAX_TRACE_ROWS).books.log


def uneventful_events(prepared: PreparedPolicy) -> Array:
    """Log a mission in which nothing fails, and every launch takes its mean time. Satellites still retire."""
    launchers = prepared.launchers.copy()
    launchers["mean"] = launchers["failure_probability"] = 0
    launchers["least_wait"] = launchers["mean_lead"] - launchers["fixed"]
    lives = prepared.lives._replace(rate=0.0, shape=0.0, early_loss=0.0, laws=prepared.lives.laws[:0])
    return _events(replace(prepared, lives=lives, launchers=launchers), (0,))


def _date(scenario: Scenario, weeks: float) -> datetime.date | None:
    return scenario.today.date_after(weeks / WEEKS_PER_YEAR) if scenario.today else None


def _destination(prepared: PreparedPolicy, place: int) -> Destination:
    return place + 1 if place < prepared.rule.planes else "parking"


def _on_day_one(events: Array, kind: int) -> Array:
    return events[(events["kind"] == kind) & (events["time"] == 0)]


def orders_now(scenario: Scenario, prepared: PreparedPolicy, events: Array) -> list[Order]:
    rule, prices, orders = prepared.rule, scenario.period_at(0), []
    columns = ["place", "by", "satellites", "at_hand", "from_builds", "flight", "ready"]
    placed = _on_day_one(events, state.ORDER)[columns].tolist()
    for place, by, satellites, at_hand, from_builds, flight, ready in placed:
        launch = prices.launch_price(LAUNCHERS[by], satellites)
        order = Order(
            launcher=LAUNCHERS[by],
            to=_destination(prepared, place),
            satellites=satellites,
            cost=launch + prices.satellite_price * (satellites - at_hand),
            from_ground=at_hand - from_builds,
            parking_orbit=place - rule.planes + 1 if 0 <= place - rule.planes < rule.orbits else None,
            date=_date(scenario, 0),
            flight=None if flight == state.NONE else int(rule.flights[flight]["number"]),
            from_builds=from_builds,
            ready_week=ready,
            ready_date=_date(scenario, ready),
        )
        orders.append(order)
    return orders


def builds_now(scenario: Scenario, events: Array) -> list[Build]:
    return [
        Build(
            satellites,
            scenario.period_at(0).satellite_price * satellites,
            _date(scenario, 0),
            ready,
            _date(scenario, ready),
        )
        for satellites, ready in _on_day_one(events, state.BUILD)[["satellites", "ready"]].tolist()
    ]


def next_passes(prepared: PreparedPolicy, events: Array) -> list[NextPass]:
    """List, for each plane, the first pass that finds spares in its orbit."""
    today, rule = prepared.mission.scenario.today, prepared.rule
    if today is None or not prepared.geometry.dated:
        return []
    found: dict[int, NextPass] = {}
    passes = events[(events["kind"] == state.PASS) & (events["time"] <= WEEKS_PER_YEAR + rule.interval)]
    for weeks, plane, place, sent, had in passes[["time", "place", "by", "satellites", "at_hand"]].tolist():
        if had and plane not in found:
            orbit = place - rule.planes
            node = round(float(prepared.geometry.orbit_nodes_deg[orbit]), 1)
            found[plane] = NextPass(
                today.date_after(weeks / WEEKS_PER_YEAR), plane + 1, orbit + 1, node, sent
            )
    return list(found.values())


def _in_turn(scenario: Scenario, log: Array, kind: int, runs: int) -> list[tuple[Array, dict[str, Any]]]:
    """Return the first, second and later events of a kind over many runs, each with its size and timing."""
    log = log[log["kind"] == kind]
    turns = np.arange(len(log)) - np.searchsorted(log["run"], log["run"])
    found = []
    for turn in range(ORDERS_LOGGED):
        placed = log[turns == turn]
        this_quarter = float(np.sum(placed["time"] < QUARTER_WEEKS)) / runs
        if len(placed) < _LEAST_CHANCE * runs or (turn >= _NEXT_LISTED and this_quarter < _LIKELY):
            break
        low, median, high = np.percentile(placed["time"], (10, 50, 90)).tolist()
        timing = {
            "chance": len(placed) / runs,
            "chance_this_quarter": this_quarter,
            "year": median / WEEKS_PER_YEAR,
            "year_range": (low / WEEKS_PER_YEAR, high / WEEKS_PER_YEAR),
            "date": _date(scenario, median),
            "date_range": (_date(scenario, low), _date(scenario, high)) if scenario.today else None,
        }
        found.append((placed, timing))
    return found


def _usual_size(events: Array) -> int:
    return round(float(np.median(events["satellites"])))


def next_orders(scenario: Scenario, prepared: PreparedPolicy, log: Array, runs: int) -> list[NextOrder]:
    """`log` holds each run's first orders and builds after its first day."""
    found, planes = [], prepared.rule.planes
    for placed, timing in _in_turn(scenario, log, state.ORDER, runs):
        kinds = 2 * placed["by"] + (placed["place"] >= planes)
        usual = placed[kinds == np.bincount(kinds).argmax()]
        to = "parking" if usual["place"][0] >= planes else "a plane"
        found.append(NextOrder(LAUNCHERS[usual["by"][0]], to, _usual_size(usual), **timing))
    return found


def next_builds(scenario: Scenario, log: Array, runs: int) -> list[NextBuild]:
    return [
        NextBuild(_usual_size(placed), **timing)
        for placed, timing in _in_turn(scenario, log, state.BUILD, runs)
    ]


def flights_to_book(
    scenario: Scenario, prepared: PreparedPolicy, events: Array, log: Array, runs: int
) -> list[FlightToBook]:
    """List the flights that are booked on day one, and the next ones that may be."""
    found: list[FlightToBook] = []
    flights = prepared.rule.flights
    now, later = _on_day_one(events, state.ORDER), log[log["kind"] == state.ORDER]
    # A run's log may be full before its last flights, which would then look less likely than they are.
    full = np.bincount(later["run"], minlength=runs) == ORDERS_LOGGED
    last_known = min(
        (later["time"][later["run"] == run].max() for run in np.flatnonzero(full)), default=math.inf
    )
    decided = np.where(np.isin(np.arange(len(flights)), now["flight"]), -1.0, flights["review"])
    for index in np.lexsort((flights["date"], decided)).tolist():
        flight, is_now = flights[index], decided[index] < 0
        if not is_now and (flight["review"] >= last_known or len(found) >= _FLIGHTS_LISTED):
            break
        booked = now[now["flight"] == index] if is_now else later[later["flight"] == index]
        loads = np.bincount(booked["run"], booked["satellites"])
        loads = loads[loads > 0].astype(int)
        chance = len(loads) / (1 if is_now else runs)
        if chance < _LEAST_CHANCE:
            continue
        name, weeks, book_week = (
            LAUNCHERS[flight["launcher"]],
            float(flight["date"]),
            float(booked["time"].min()),
        )
        closes, seats = closing_weeks(scenario.launcher(name), weeks), round(float(np.median(loads)))
        low, high = np.percentile(loads, (10, 90), method="nearest").tolist()
        to_book = FlightToBook(
            launcher=name,
            flight=int(flight["number"]),
            plane=int(flight["plane"]) + 1,
            seats=seats,
            seats_range=(low, high),
            launch_cost=scenario.period_at(book_week).launch_price(name, seats),
            chance=chance,
            book_week=book_week,
            closes_week=closes,
            flies_week=weeks,
            book_date=_date(scenario, book_week),
            closes_date=_date(scenario, closes),
            flies_date=_date(scenario, weeks),
        )
        found.append(to_book)
    return found


def trace_columns(prepared: PreparedPolicy, seed: Seed) -> dict[str, Any]:
    """Give a row to each order, and to each other event that touches the first plane or parking orbit."""
    events, first_orbit = _events(prepared, seed), prepared.rule.planes
    sends = events["kind"] == state.PASS
    touches = np.isin(events["place"], (0, first_orbit)) | (sends & (events["by"] == first_orbit))
    is_order = np.isin(events["kind"], (state.ORDER, state.BUILD))
    events = events[is_order | (touches & ~(sends & (events["satellites"] == 0)))]
    orders = events[["kind", "place", "by"]].tolist()
    return {
        "year": events["time"] / WEEKS_PER_YEAR,
        "event": [EVENT_NAMES[code] for code in events["kind"]],
        "plane_net_stock": events["net_stock"],
        "parking_stock": events["parked"],
        "satellites": events["satellites"],
        "launcher": [LAUNCHERS[by] if code == state.ORDER else None for code, _, by in orders],
        "to": [str(_destination(prepared, at)) if code == state.ORDER else None for code, at, _ in orders],
    }
