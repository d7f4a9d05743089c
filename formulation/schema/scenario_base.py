"""A scenario's sections and what follows from them, for the checks that come before it is whole."""

from pydantic import Field, ValidationInfo, field_validator

from orbitspares.formulation.errors import InputError
from orbitspares.formulation.fields import Table
from orbitspares.formulation.paper.policy import LAUNCHERS, LauncherName, Strategy
from orbitspares.formulation.schema.changes import Change, Period, periods_from
from orbitspares.formulation.schema.satellite import Satellite
from orbitspares.formulation.schema.search_ranges import SearchRanges
from orbitspares.formulation.schema.sections import (
    WEEKS_PER_YEAR,
    Constellation,
    CostRates,
    Environment,
    Launcher,
    Limits,
    Mission,
    PrimaryLauncher,
    Service,
)
from orbitspares.formulation.schema.today import Today


class ScenarioBase(Table):
    """One shell, its satellites, launchers, prices and targets, not yet checked against each other."""

    name: str = "Unnamed scenario"
    constellation: Constellation
    satellite: Satellite
    costs: CostRates
    primary: PrimaryLauncher
    auxiliary: Launcher | None = None
    service: Service
    environment: Environment = Field(default_factory=Environment)
    mission: Mission | None = None
    today: Today | None = None
    limits: Limits = Field(default_factory=Limits)
    search: SearchRanges = Field(default_factory=SearchRanges)
    changes: tuple[Change, ...] = ()

    @field_validator("primary", "auxiliary")
    @classmethod
    def _priced_whole(cls, launcher: Launcher | None, info: ValidationInfo) -> Launcher | None:
        satellite = info.data.get("satellite")
        return launcher.priced_whole(satellite.dry_mass_kg) if launcher and satellite else launcher

    @property
    def plane_failures_per_week(self) -> float:
        """lambda_plane, Eq. 19."""
        return self.constellation.satellites_per_plane * self.satellite.failure_rate_per_year / WEEKS_PER_YEAR

    @property
    def failures_per_year(self) -> float:
        """Count those of the whole shell, at the constant rate alone."""
        shell = self.constellation
        return shell.slots * self.satellite.failure_rate_per_year

    @property
    def default_strategy(self) -> Strategy:
        return "dual" if self.auxiliary else "indirect"

    @property
    def launcher_names(self) -> tuple[LauncherName, ...]:
        """Name the launchers that it has."""
        return LAUNCHERS if self.auxiliary else LAUNCHERS[:1]

    def launcher(self, name: LauncherName) -> Launcher:
        launcher = self.primary if name == "primary" else self.auxiliary
        if launcher is None:
            raise InputError("auxiliary: missing, but this needs an auxiliary launcher; add the section")
        return launcher

    def launch_price(self, name: LauncherName, satellites: int) -> float:
        """M$ for one launch of so many."""
        return self.launcher(name).price_of(satellites, self.satellite.dry_mass_kg)

    @property
    def dated_changes(self) -> list[tuple[float, Change]]:
        """List the changes in order, each with its week from day one. One that has passed is at 0."""
        in_order = sorted(self.changes, key=lambda change: change.weeks(self.today))
        return [(max(change.weeks(self.today), 0.0), change) for change in in_order]

    @property
    def periods(self) -> tuple[Period, ...]:
        """List what is in force from day one, and from each later change, even one past the mission's end."""
        first = Period(
            weeks=0.0,
            strengths=self.constellation.strengths,
            satellites_at_least=self.service.satellites_at_least,
            satellite_price=self.costs.satellite,
            design_life_years=self.satellite.design_life_years,
            launchers={name: self.launcher(name) for name in self.launcher_names},
            dry_mass_kg=self.satellite.dry_mass_kg,
        )
        return periods_from(first, self.dated_changes)

    def period_at(self, weeks: float) -> Period:
        """Return what is in force then. A change applies from its own instant."""
        return next(period for period in reversed(self.periods) if period.weeks <= max(weeks, 0))

    @property
    def greatest_strengths(self) -> tuple[int, ...]:
        """The most that each plane ever needs in service."""
        strengths = [self.constellation.strengths, *(period.strengths for period in self.periods)]
        return tuple(map(max, zip(*strengths, strict=True)))

    @property
    def needed_planes(self) -> list[int]:
        """List the planes, from 1, that ever need a satellite."""
        return [plane for plane, strength in enumerate(self.greatest_strengths, 1) if strength]
