"""Orders that a policy places on set days, whatever its rule would do."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from orbitspares.formulation.errors import describe_faults
from orbitspares.formulation.fields import (
    MAX_MISSION_YEARS,
    MAX_PARKING_ORBITS,
    MAX_STOCK,
    Number,
    Table,
    Whole,
    folded,
)
from orbitspares.formulation.schema.sections import WEEKS_PER_YEAR
from orbitspares.formulation.schema.today import Destination

MAX_GIVEN_ORDERS = 2000
"""Each of a manifest's 1,000 rows may become a build and a launch."""
LAST_WEEK = MAX_MISSION_YEARS * WEEKS_PER_YEAR

Supplier = Literal["primary", "auxiliary", "factory"]


class GivenOrder(Table):
    """An order for a launch, or for satellites from the factory."""

    week: Annotated[Number, Field(ge=0, le=LAST_WEEK)] = 0.0
    """When it is placed, from day one. A year has 52 weeks."""
    launcher: Annotated[Supplier, BeforeValidator(folded)]
    to: Destination | None = None
    satellites: Whole = Field(ge=1, le=MAX_STOCK)
    parking_orbit: Annotated[Whole, Field(ge=1, le=MAX_PARKING_ORBITS)] | None = None
    """From 1. By default the emptiest, or the launch is aimed late if the rule's are."""
    flight: Annotated[Whole, Field(ge=0)] | None = None
    """Its number on the launcher's calendar, from 0. By default the first to its plane that is open."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.launcher == "factory" and (self.to, self.flight) != (None, None):
            raise ValueError("an order to the factory has no destination or flight; leave them out")
        if self.launcher != "factory" and self.to is None:
            raise ValueError('a launch needs a destination; give `to`, as a plane\'s number or "parking"')
        if self.parking_orbit and self.to != "parking":
            raise ValueError("parking_orbit belongs to a launch to parking; leave it out")
        return self

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True)


def parse_given_orders(rows: Any) -> tuple[GivenOrder, ...]:
    """Validate a policy's `orders`. A ValueError names the first fault."""
    if not isinstance(rows, list | tuple):
        raise ValueError('must be a list, as in [{week=0,launcher="primary",to=1,satellites=2}]')
    if len(rows) > MAX_GIVEN_ORDERS:
        raise ValueError(f"lists {len(rows):,} orders; give at most {MAX_GIVEN_ORDERS:,}")
    orders = []
    for number, row in enumerate(rows, 1):
        try:
            orders.append(GivenOrder.model_validate(row))
        except ValidationError as error:
            fault = describe_faults(error, GivenOrder.model_fields)[0]
            raise ValueError(f"order {number}: {fault.removeprefix(': ')}") from None
    return tuple(orders)


def orders_as_text(orders: Iterable[GivenOrder]) -> str:
    """Write them as the list of TOML tables that `--policy` reads."""
    tables = (",".join(f"{key}={value!r}" for key, value in each.to_dict().items()) for each in orders)
    return "[" + ",".join(f"{{{table}}}" for table in tables).replace("'", '"') + "]"
