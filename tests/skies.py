"""Made-up fleets whose orbits drift, for rolling a scenario forward."""

import json
import math
from datetime import timedelta

from orbitspares import import_elements, load_scenario
from orbitspares.formulation.orbits import nodal_rate
from tests.element_files import EPOCH, satellite


def day(days):
    return EPOCH.date() + timedelta(days=days)


class Sky:
    """Orbits that drift, with the files of their operator."""

    def __init__(self, folder):
        self.folder, self.orbits, self.numbers = folder, {}, {}
        self.drag = {}
        self.scenario, self.sheet = folder / "s.toml", folder / "s-fleet.csv"

    def launch(self, prefix, count, altitude, inclination, node, days=0, designator="2024-100A"):
        """`node` holds `days` after the first import."""
        start = node - math.degrees(nodal_rate(altitude, inclination)) * days / 7
        for n in range(count):
            self.orbits[f"{prefix}{n}"] = (altitude, inclination, start + 0.05 * n, designator)
            self.numbers.setdefault(f"{prefix}{n}", 50_000 + len(self.numbers))

    def node(self, name, days):
        altitude, inclination, node, _ = self.orbits[name]
        return (node + math.degrees(nodal_rate(altitude, inclination)) * days / 7) % 360

    def elements(self, days):
        records = [
            satellite(name, self.numbers[name], *orbit[:3], days + 0.01)
            | {"OBJECT_ID": orbit[3], "MEAN_MOTION_DOT": self.drag.get(name, 0)}
            for name, orbit in self.orbits.items()
        ]
        (self.folder / "sky.json").write_text(json.dumps(records))
        return self.folder / "sky.json"

    def start(self, **options):
        import_elements(self.elements(0), self.scenario, today=True, **options)

    def roll(self, days, **options):
        result = import_elements(self.elements(days), today=True, into=self.scenario, **options)
        self.loaded = load_scenario(self.scenario)
        self.planes = {each.name: each.plane for each in self.loaded.today.satellites}
        return result

    def write(self, text):
        self.scenario.write_text(self.scenario.read_text() + text)

    def edit(self, old, new):
        assert old in self.scenario.read_text()
        self.scenario.write_text(self.scenario.read_text().replace(old, new, 1))

    def files(self):
        return self.scenario.read_bytes(), self.sheet.read_bytes()


def booking(days, to, satellites, more=""):
    return f"\n[[today.booked]]  # ask Ana\ndate = {day(days)}\nto = {to}\nsatellites = {satellites}\n{more}"


def names(changes):
    return sorted(each.name for each in changes)


def small_shell(folder, altitude=1000, **options):
    """Import four planes of four, which are named SAT A0 to SAT D3."""
    sky = Sky(folder)
    for number, plane in enumerate("ABCD"):
        sky.launch(f"SAT {plane}", 4, altitude, 55, 10 + 90 * number, designator=f"2024-10{number}A")
    sky.start(**options)
    return sky
