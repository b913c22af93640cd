"""What a seat and a fit have in common: two faces that push on each other, and never pull."""

from typing import Annotated

from pydantic import Field

from padflex.case import units
from padflex.case.schema import Table, quantity

USUAL_FINISH = 0.8e-6  # metres Ra, as of a ground face
USUAL_FRICTION = 0.15  # as of oily steel


class Contact(Table):
    contact_stiffness: Annotated[float, quantity(units.AREA_STIFFNESS, 1e8, 1e18)] | None = None  # None: by the finish
    finish: Annotated[float, quantity(units.GAP, 1e-8, 5e-5)] | None = None  # Ra of each face
    friction: Annotated[float, Field(ge=0, le=2, strict=True)] | None = None  # 0 lets the faces slide
    interference: Annotated[float, quantity(units.GAP, -5e-3, 5e-3)] | None = None  # on the diameter
    heat_transfer: Annotated[float, quantity(units.HEAT_TRANSFER, 0, 1e9)] | None = None  # across the two faces

    @property
    def friction_coefficient(self) -> float:
        return USUAL_FRICTION if self.friction is None else self.friction
