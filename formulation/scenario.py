"""A validated scenario. Time is in weeks, money in M$, and other units are in the key names."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from orbitspares.formulation import engineering_terms
from orbitspares.formulation.errors import InputError, describe_faults, suggest
from orbitspares.formulation.fields import FillRate, Money, Number, Table, Weeks, Whole, folded
from orbitspares.formulation.policy import LauncherName, Strategy
from orbitspares.formulation.search_ranges import SearchRanges, compact

SCENARIO_FORMAT = 1
WEEKS_PER_YEAR = 52
SECONDS_PER_WEEK = 604_800


class Constellation(Table):
    planes: Whole = Field(ge=1, le=10_000)
    satellites_per_plane: Whole = Field(ge=1, le=10_000)
    altitude_km: Number = Field(gt=100, le=100_000)
    inclination_deg: Number = Field(ge=0, le=180)
    pattern: Annotated[Literal["delta", "star"], BeforeValidator(folded)] = "delta"
    code: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _decode(cls, table: Any) -> Any:
        if isinstance(table, Mapping) and table.get("code") is not None:
            try:
                return {**table, **engineering_terms.decode_constellation(table["code"])}
            except ValueError as error:
                raise ValueError(f"code: {error}") from None
        return table


class Satellite(Table):
    failure_rate_per_year: Number = Field(ge=1e-6, le=100)
    dry_mass_kg: Number = Field(gt=0, le=1e6)
    exhaust_velocity_km_s: Number = Field(ge=0.1, le=1000)
    mass_flow_kg_s: Number = Field(ge=1e-12, le=1000)
    specific_impulse_s: Annotated[Number, Field(gt=0)] | None = None
    thrust_n: Annotated[Number, Field(gt=0)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _convert(cls, table: Any) -> Any:
        return {**table, **engineering_terms.propulsion(table)} if isinstance(table, Mapping) else table


class CostRates(Table):
    satellite: Money
    holding_per_year: Money
    fuel_per_kg: Money


class Launcher(Table):
    """Its lead time is `processing_weeks` plus an exponential wait (Eqs. 24 and 44)."""

    price: Money
    capacity: Whole = Field(ge=1, le=100_000)
    processing_weeks: Weeks
    mean_wait_weeks: Weeks

    @property
    def wait_cut_weeks(self) -> float | None:
        """Where the exponential wait is cut off and renormalised; None for the full tail."""
        return None


class PrimaryLauncher(Launcher):
    max_wait_weeks: Annotated[Weeks, Field(gt=0)] | None = None

    @property
    def wait_cut_weeks(self) -> float | None:
        return self.max_wait_weeks


class Service(Table):
    plane_fill_rate: FillRate
    parking_fill_rate: FillRate


Limit = Annotated[Number, Field(ge=0)] | None


class Limits(Table):
    """Caps on a scenario, or on a whole fleet."""

    total_spares: Limit = None
    primary_launches_per_year: Limit = None
    auxiliary_launches_per_year: Limit = None
    min_auxiliary_launches_per_year: Limit = None

    def in_force(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


SECTIONS: dict[str, type[Table]] = {
    "constellation": Constellation,
    "satellite": Satellite,
    "costs": CostRates,
    "primary": PrimaryLauncher,
    "auxiliary": Launcher,
    "service": Service,
    "limits": Limits,
    "search": SearchRanges,
}
_OPTIONAL_SECTIONS = ("auxiliary", "limits", "search")


class Scenario(Table):
    """One shell, its satellites, launchers, prices and targets. Build one with `parse_scenario`."""

    name: str = "Unnamed scenario"
    constellation: Constellation
    satellite: Satellite
    costs: CostRates
    primary: PrimaryLauncher
    auxiliary: Launcher | None = None
    service: Service
    limits: Limits = Field(default_factory=Limits)
    search: SearchRanges = Field(default_factory=SearchRanges)

    @model_validator(mode="after")
    def _parks_below_the_shell(self) -> Self:
        if faults := _parking_faults(self.constellation.altitude_km, self.search.parking_altitude_km):
            raise ValueError(faults[0])
        return self

    @property
    def plane_failures_per_week(self) -> float:
        """lambda_plane, Eq. 19."""
        return self.constellation.satellites_per_plane * self.satellite.failure_rate_per_year / WEEKS_PER_YEAR

    @property
    def failures_per_year(self) -> float:
        """Of the whole shell."""
        shell = self.constellation
        return shell.planes * shell.satellites_per_plane * self.satellite.failure_rate_per_year

    @property
    def default_strategy(self) -> Strategy:
        return "dual" if self.auxiliary else "indirect"

    def launcher(self, name: LauncherName) -> Launcher:
        launcher = self.primary if name == "primary" else self.auxiliary
        if launcher is None:
            raise InputError("auxiliary: missing, but this needs an auxiliary launcher; add the section")
        return launcher

    def to_dict(self, *, as_given: bool = False) -> dict[str, Any]:
        """The scenario as a file holds it: in the model's terms, or `as_given` in the author's."""
        document = {"format_version": SCENARIO_FORMAT, **self.model_dump(exclude_none=True)}
        document["search"] = {name: compact(values) for name, values in document["search"].items()}
        for section, alternatives in engineering_terms.STANDS_FOR.items():
            for alternative, replaced in alternatives.items():
                if alternative in document[section]:
                    for key in replaced if as_given else [alternative]:
                        del document[section][key]
        return document

    def updated(self, changes: Mapping[str, Any]) -> "Scenario":
        """A validated copy with `changes`, such as {"costs.holding_per_year": 0.9}. None removes a key."""
        return parse_scenario(self.to_dict(as_given=True), changes) if changes else self


def parse_scenario(document: Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Validate a scenario's tables after `overrides` by dotted key. An InputError lists every fault."""
    tables = dict(document)
    for key, value in (overrides or {}).items():
        tables = _with_value(tables, key.split("."), value)
    faults = _top_level_faults(tables)
    sections: dict[str, Any] = {}
    for section in SECTIONS:
        if tables.get(section) is not None:
            try:
                sections[section] = parse_section(section, tables[section])
            except InputError as error:
                faults += error.faults
        elif section not in _OPTIONAL_SECTIONS:
            faults.append(f"{section}: missing; add a [{section}] section")
    faults += _parking_faults(
        _valid_part(sections, tables, "constellation", "altitude_km"),
        _valid_part(sections, tables, "search", "parking_altitude_km"),
    )
    if faults:
        raise InputError(faults)
    return Scenario(**sections, **({"name": tables["name"]} if "name" in tables else {}))


def parse_section(section: str, table: Any) -> Any:
    """One section of a scenario, as its class in SECTIONS."""
    if not isinstance(table, Mapping):
        raise InputError(f"{section}: must be a [{section}] section with keys, not {table!r:.60}")
    faults = engineering_terms.conflicts(section, table)
    try:
        parsed = SECTIONS[section].model_validate(dict(table))
    except ValidationError as error:
        faults += describe_faults(error, SECTIONS[section].model_fields, section)
    if faults:
        raise InputError(faults)
    return parsed


def _valid_part(sections: Mapping[str, Any], tables: Mapping[str, Any], section: str, key: str) -> Any:
    """A key's value where it is sound, even if its neighbours are not, so that all faults show at once."""
    if section in sections:
        return getattr(sections[section], key)
    try:
        value = tables[section][key]
        return getattr(SearchRanges(**{key: value}), key) if section == "search" else float(value)
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _parking_faults(shell_km: float | None, parking_km: tuple[float, ...] | None) -> list[str]:
    if shell_km is None or parking_km is None or not parking_km[-1] >= shell_km > 0:
        return []
    return [
        f"search.parking_altitude_km: {parking_km[-1]:g} km is at or above the shell "
        f"(constellation.altitude_km = {shell_km:g}); keep parking orbits below it"
    ]


def _top_level_faults(tables: Mapping[str, Any]) -> list[str]:
    known = ["name", "format_version", *SECTIONS]
    dotted = [f"{section}.{key}" for section, model in SECTIONS.items() for key in model.model_fields]
    faults = [
        f"{key}: unknown key; "
        + suggest(str(key), [name for name in dotted if name.endswith(f".{key}")] or known)
        for key in tables
        if key not in known
    ]
    if not isinstance(tables.get("name", ""), str):
        faults.append("name: must be text; put it in quotes")
    if tables.get("format_version", SCENARIO_FORMAT) != SCENARIO_FORMAT:
        faults.append(
            f"format_version: this release reads version {SCENARIO_FORMAT}, "
            f"not {tables['format_version']!r:.20}; upgrade orbitspares"
        )
    return faults


def _with_value(table: Any, path: list[str], value: Any) -> dict[str, Any]:
    copy = dict(table) if isinstance(table, Mapping) else {}
    if value is None and path[0] not in copy:
        return copy
    if value is None and not path[1:]:
        del copy[path[0]]
    else:
        copy[path[0]] = _with_value(copy.get(path[0]), path[1:], value) if path[1:] else value
    return copy
