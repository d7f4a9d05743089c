"""Engineers' own forms of a scenario's inputs, turned into the model's."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from orbitspares.formulation.fields import finite_number

STANDARD_GRAVITY_M_S2 = 9.80665

STANDS_FOR: dict[str, dict[str, tuple[str, ...]]] = {
    "constellation": {
        "code": ("planes", "satellites_per_plane", "altitude_km", "inclination_deg", "pattern"),
        "plane_strengths": ("satellites_per_plane",),
    },
    "satellite": {"specific_impulse_s": ("exhaust_velocity_km_s",), "thrust_n": ("mass_flow_kg_s",)},
}
"""By section: each alternative key, and the keys whose place it takes."""
_SEATS = {"price_per_kg": ("seat_price",)}
_OTHER_FORMS: dict[str, Mapping[str, tuple[str, ...]]] = {
    **STANDS_FOR,
    "primary": _SEATS,
    "auxiliary": _SEATS,
}

_DECIMAL = r"(\d+(?:\.\d+)?)"
_CODE = re.compile(rf"([DS]):{_DECIMAL}:{_DECIMAL}:(\d{{1,9}})/(\d{{1,9}})/(\d{{1,9}})(?::{_DECIMAL})?", re.I)


def conflicts(section: str, table: Mapping[str, Any]) -> list[str]:
    """A fault for each quantity that `table` gives in two forms."""
    return [
        f"{section}.{alternative}: conflicts with {', '.join(clashing)}; give one form and remove the other"
        for alternative, replaced in _OTHER_FORMS.get(section, {}).items()
        if table.get(alternative) is not None and (clashing := [key for key in replaced if key in table])
    ]


def making_way(section: str, table: Mapping[str, Any], overridden: Collection[str]) -> dict[str, Any]:
    """`table` without the other form of each key that is about to be overridden."""
    kept = dict(table)
    for alternative, replaced in _OTHER_FORMS.get(section, {}).items():
        if alternative in overridden:
            kept = {key: value for key, value in kept.items() if key not in replaced}
        elif alternative in kept and any(key in overridden for key in replaced):
            with suppress(ValueError):  # a bad code stays, to be reported
                kept |= decode_constellation(kept["code"]) if alternative == "code" else {}
                del kept[alternative]
    return kept


def decode_constellation(code: Any) -> dict[str, Any]:
    """The shell of a code such as D:1200:60:1600/40/1 (draft-piraux-space-constellation-code)."""
    text = re.sub(r"\s", "", str(code))
    if "+" in text:
        raise ValueError("holds several shells; give each its own scenario and join them in a fleet file")
    match = _CODE.fullmatch(text)
    if not match:
        raise ValueError(
            f"{text!r:.60} is not a circular shell's code; write D or S:altitude:inclination:"
            "total satellites/planes/phasing, as in D:1200:60:1600/40/1"
        )
    total = int(match[4])
    planes = int(match[5])
    phasing = int(match[6])
    if planes == 0 or total == 0 or total % planes:
        raise ValueError(f"{total} satellites do not divide into {planes} planes; the count is the total")
    if phasing >= planes:
        raise ValueError(f"the phasing factor must be from 0 to {planes - 1}, not {phasing}")
    return {
        "planes": planes,
        "satellites_per_plane": total // planes,
        "altitude_km": float(match[2]),
        "inclination_deg": float(match[3]),
        "pattern": "delta" if match[1].upper() == "D" else "star",
    }


def propulsion(table: Mapping[str, Any]) -> dict[str, float]:
    """Exhaust velocity and mass flow, as far as specific impulse and thrust give them."""
    derived = {}
    if impulse := _positive(table.get("specific_impulse_s")):
        derived["exhaust_velocity_km_s"] = impulse * STANDARD_GRAVITY_M_S2 / 1000
    velocity = derived.get("exhaust_velocity_km_s") or _positive(table.get("exhaust_velocity_km_s"))
    if velocity and (thrust := _positive(table.get("thrust_n"))):
        derived["mass_flow_kg_s"] = thrust / (velocity * 1000)
    return derived


def _positive(value: Any) -> float | None:
    """Return a positive number, or None for anything else, which the key's own validation reports."""
    try:
        return value if finite_number(value) > 0 else None
    except ValueError:
        return None
