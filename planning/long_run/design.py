"""A design: a top-up policy up to its level, which one simulation prices at every height."""

from typing import Any, NamedTuple

from orbitspares.formulation.paper.policy import LAUNCHERS
from orbitspares.formulation.top_up.policy import TopUpPolicy, TopUpStrategy

TRIGGERS = ("parking_reorder_at", "fleet_reorder_at")


class LongRunDesign(NamedTuple):
    """A channel that the design lacks has zeros."""

    parking_orbits: int = 0
    parking_altitude_km: float = 0.0
    parking_tilt_deg: float = 0.0
    reorder_at: int = 0
    parking_launch: int = 0
    gap: int = 0
    """This is the level less `direct_at`, or 0 without direct launches."""
    direct_launch: int = 0
    direct_launcher: int = 0
    """This is an index of LAUNCHERS."""
    aimed: bool = False
    """If so, launches to parking are ordered for all orbits together, and aimed when they fly."""

    @classmethod
    def of(cls, policy: TopUpPolicy) -> "LongRunDesign":
        values = {name: value for name, value in policy.to_dict().items() if name in cls._fields}
        values["reorder_at"] = policy.parking_reorder_at or policy.fleet_reorder_at or 0
        if policy.direct_at is not None:
            launcher = LAUNCHERS.index(values["direct_launcher"])
            values |= {"gap": policy.level - policy.direct_at, "direct_launcher": launcher}
        return cls(**values, aimed=policy.fleet_reorder_at is not None)

    @property
    def strategy(self) -> TopUpStrategy:
        if self.parking_orbits:
            return "dual" if self.gap else "indirect"
        return "direct"

    @property
    def place(self) -> tuple[float, float]:
        return self.parking_altitude_km, self.parking_tilt_deg

    @property
    def trigger(self) -> str:
        """Return the variable that `reorder_at` stands for."""
        return TRIGGERS[self.aimed]

    def changed(self, **changes: Any) -> "LongRunDesign":
        return self._replace(**changes)

    def at(self, level: int) -> TopUpPolicy:
        values: dict[str, Any] = {}
        if self.parking_orbits:
            values = {"top_up_to": level, self.trigger: self.reorder_at}
            values |= {name: value for name, value in self._asdict().items() if name.startswith("parking_")}
        if self.gap:
            values |= {
                "direct_at": level - self.gap,
                "direct_launch": self.direct_launch,
                "direct_launcher": LAUNCHERS[self.direct_launcher],
            }
        return TopUpPolicy(**values)
