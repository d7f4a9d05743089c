"""Generated element sets, in each format that is served."""

import csv
import io
import json
import math
from datetime import datetime, timedelta

import numpy as np
from sgp4.alpha5 import to_alpha5
from sgp4.io import compute_checksum

from orbitspares.formulation.orbits import EARTH_MU_KM3_S2, EARTH_RADIUS_KM, nodal_rate

EPOCH = datetime(2026, 3, 1)


def satellite(name, number, altitude, inclination, node, days=0.0, eccentricity=0.0002):
    """The OMM of an orbit whose node is `node` at EPOCH, as measured `days` later."""
    return {
        "OBJECT_NAME": name,
        "EPOCH": (EPOCH + timedelta(days=days)).isoformat(timespec="microseconds"),
        "MEAN_MOTION": round(
            math.sqrt(EARTH_MU_KM3_S2 / (EARTH_RADIUS_KM + altitude) ** 3) * 86400 / math.tau, 8
        ),
        "ECCENTRICITY": eccentricity,
        "INCLINATION": round(inclination, 4),
        "RA_OF_ASC_NODE": round((node + math.degrees(nodal_rate(altitude, inclination)) * days / 7) % 360, 4),
        "NORAD_CAT_ID": number,
    }


def shell(
    name, first_number, planes, per_plane, altitude, inclination, spread=360, first_node=0.0, stagger=0.0
):
    draw = np.random.default_rng(first_number)
    return [
        satellite(
            f"{name}-{index}",
            first_number + index,
            altitude
            + stagger * ((plane // 2 + planes // 2 * (plane % 2)) - planes / 2)
            + draw.normal(0, 0.3),
            inclination + draw.normal(0, 0.005),
            first_node + spread * plane / planes + draw.normal(0, 0.1),
            draw.uniform(-2, 2),
        )
        for index, plane in enumerate(np.repeat(range(planes), per_plane).tolist())
    ]


def untidy_shell(seed):
    """A lattice with scatter, empty slots and strays: its records, and what should be found."""
    draw = np.random.default_rng(seed)
    pattern = "star" if seed % 3 == 0 else "delta"
    slots = int(draw.integers(6, 19) if pattern == "star" else draw.choice([6, 8, 12, 18, 24, 36, 72]))
    spacing = (draw.uniform(181, 190) if pattern == "star" else 360) / slots
    inclination = draw.uniform(85, 89) if pattern == "star" else draw.uniform(30, 70)
    empty = draw.choice(range(1, slots - 1), draw.integers(0, slots // 4 + 1) * (slots > 6), replace=False)
    occupied = np.setdiff1d(range(slots), empty)
    centres = draw.uniform(0, 360) + spacing * (occupied + draw.normal(0, 0.01, len(occupied)))
    nodes = np.repeat(centres, draw.integers(4, 21) + draw.integers(-1, 2, len(occupied)))
    nodes += draw.normal(0, draw.uniform(0, 0.05) * spacing, len(nodes))
    strays = draw.uniform(0, 360, int(draw.uniform(0, 0.1) * len(nodes)))
    altitude = draw.uniform(500, 1400)
    records = [
        satellite("X", 1 + n, altitude + draw.normal(0, 0.5), inclination + draw.normal(0, 0.01), node)
        for n, node in enumerate([*nodes, *strays])
    ]
    return records, (pattern, slots, len(occupied), len(nodes))


def random_clumps(seed):
    """Launches to nodes at random, which form no shell."""
    draw = np.random.default_rng(seed)
    launches = int(draw.integers(4, 25))
    nodes = np.repeat(draw.uniform(0, 360, launches), draw.integers(1, draw.choice([4, 25]), launches))
    nodes += draw.normal(0, draw.uniform(0, 2), len(nodes))
    return [satellite("X", 1 + n, 600, 88 if seed % 2 else 52, node) for n, node in enumerate(nodes)]


def as_tle(records, names="{}\n"):
    text = ""
    for each in records:
        number, moment = to_alpha5(each["NORAD_CAT_ID"]), datetime.fromisoformat(each["EPOCH"])
        day = (moment - datetime(moment.year, 1, 1)).total_seconds() / 86400 + 1
        first = f"1 {number}U 26001A   {moment:%y}{day:012.8f}  .00000000  00000+0  00000+0 0  999"
        second = (
            f"2 {number} {each['INCLINATION']:8.4f} {each['RA_OF_ASC_NODE']:8.4f} "
            f"{round(each['ECCENTRICITY'] * 1e7):07d} {90:8.4f} "
            f"{each.get('MEAN_ANOMALY', 10):8.4f} {each['MEAN_MOTION']:11.8f}  100"
        )
        text += names.format(each["OBJECT_NAME"]) + "".join(
            f"{line}{compute_checksum(line)}\n" for line in (first, second)
        )
    return text


def as_csv(records, delimiter=","):
    text = io.StringIO()
    writer = csv.DictWriter(text, records[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def as_xml(records):
    segments = ("".join(f"<{key}>{value}</{key}>" for key, value in each.items()) for each in records)
    body = "".join(
        f"<omm><body><segment><data>{segment}</data></segment></body></omm>" for segment in segments
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm xmlns="urn:ccsds:schema:ndmxml">{body}</ndm>'


def as_kvn(records):
    units = {"MEAN_MOTION": " [rev/day]", "INCLINATION": " [deg]"}
    messages = (
        "".join(f"{key:<18} = {value}{units.get(key, '')}\n" for key, value in each.items())
        for each in records
    )
    return "".join(f"CCSDS_OMM_VERS = 2.0\nCOMMENT made up\n{message}\n" for message in messages)


FORMATS = {
    "TLE": lambda records: as_tle(records, ""),
    "3LE": lambda records: as_tle(records, "0 {}\n"),
    "CSV": as_csv,
    "European CSV": lambda records: "Export\n" + as_csv(records, ";").replace(".", ","),
    "JSON": json.dumps,
    "JSON of strings": lambda records: json.dumps(
        [{key: str(value) for key, value in each.items()} for each in records]
    ),
    "XML": as_xml,
    "KVN": as_kvn,
}
