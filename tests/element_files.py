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


def as_tle(records, names="{}\n"):
    text = ""
    for each in records:
        number, moment = to_alpha5(each["NORAD_CAT_ID"]), datetime.fromisoformat(each["EPOCH"])
        day = (moment - datetime(moment.year, 1, 1)).total_seconds() / 86400 + 1
        first = f"1 {number}U 26001A   {moment:%y}{day:012.8f}  .00000000  00000+0  00000+0 0  999"
        second = (
            f"2 {number} {each['INCLINATION']:8.4f} {each['RA_OF_ASC_NODE']:8.4f} "
            f"{round(each['ECCENTRICITY'] * 1e7):07d} {90:8.4f} {10:8.4f} {each['MEAN_MOTION']:11.8f}  100"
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
}
