"""What the bearings share that run on a liquid: recesses, each behind its restrictor."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.bearings.base import MOST_RECESSES, BearingTable
from padflex.case.bearings.outlined import Outlined
from padflex.case.restrictors import Restrictor
from padflex.case.restrictors.base import EntryLoss
from padflex.case.schema import AS_LIST, KeyProblem, Length, quantity


class Recessed(BearingTable):
    recess_depth: Length | None = None
    restrictor: Annotated[tuple[Restrictor, ...], AS_LIST] = ()
    line_volume: Annotated[float, quantity(units.VOLUME, 0, 1)] = 0.0  # between each restrictor and its recess
    flooded: Annotated[bool, Field(strict=True)] = False  # whether its edges lie in oil, and give some back
    wiped: Annotated[bool, Field(strict=True)] = False  # whether the face that slides in under an edge is dry
    entry_loss: EntryLoss | None = None  # where the oil leaves a recess for the lands

    @property
    def recess_count(self) -> int:
        return 1

    @property
    def restrictors(self) -> tuple[Restrictor, ...]:
        return self.restrictor * self.recess_count if len(self.restrictor) == 1 else self.restrictor

    @model_validator(mode="after")
    def _fed(self) -> Self:
        if self.flooded and self.wiped:
            raise KeyProblem("wiped", "and flooded contradict each other. Keep one.")
        self.check_feeds()
        return self

    def check_feeds(self) -> None:
        drawn = getattr(self, "drawn_in", None)
        if not (self.recess_count or drawn):
            keys = [key for key in type(self).model_fields if key.startswith(("recess_", "first_recess"))]
            self.forbid(
                "supply_pressure", "restrictor", "line_volume", *keys, reason="has no meaning without recesses."
            )
            return
        if not (drawn or getattr(self, "recess_shapes", ())):
            self.require("recess_depth", reason="Add it.")
        if not self.restrictor:
            raise KeyProblem("restrictor", 'is missing. Add { kind = "capillary", pressure_ratio = 0.5 }, for example.')
        if len(self.restrictor) not in (1, self.recess_count or len(self.restrictor)):
            raise KeyProblem(
                "restrictor", f"lists {len(self.restrictor)}. Give one for all, or {self.recess_count}: one a recess."
            )
        if any(each.needs_supply and not each.supply_pressure for each in self.restrictor):
            self.require("supply_pressure", reason="Only constant-flow feeds of a given flow do without it.")

    def fits_around(self, key: str, count: int, spare: float = 1e-3) -> None:
        if getattr(self, key) * count > math.tau * (1 - spare):
            arc = units.from_si(getattr(self, key), units.ANGLE)
            most = units.from_si(math.tau / count, units.ANGLE)
            raise KeyProblem(key, f"{count} of {arc} leave no room between them. Keep it below {most}.")


class RecessShapes(Outlined, Recessed):
    """Its recesses may be drawn as shapes, or read from a part."""

    recesses: Annotated[int, Field(ge=0, le=MOST_RECESSES, strict=True)] | None = None

    @property
    def pocket_depth(self) -> float | None:
        return self.recess_depth

    @property
    def recess_count(self) -> int:
        return sum(each.recesses for each in self.footprints) or self.count_of("recesses") or self.recesses or 0

    @property
    def restrictors(self) -> tuple[Restrictor, ...]:
        """Until its part has been read, as many as the case lists."""
        return super().restrictors or self.restrictor

    def check_drawing(self) -> None:
        if self.recesses is not None and self.recesses != self.recess_count:
            raise KeyProblem("recesses", f"is {self.recesses}, but the film has {self.recess_count}. Remove it.")
        if not self.recess_count and self.restrictor:
            raise KeyProblem("drawn_in", "that part's face has no recess. Mark each one with a point in recess_at.")
        self.check_feeds()
