"""The shape of a conical bearing, whatever feeds it."""

import math
from typing import Any, Self

from pydantic import model_validator

from padflex.case.bearings.outlined import Wrapped
from padflex.case.schema import KeyProblem, Length
from padflex.case.tables.directions import Heading, unit_vector
from padflex.support.arrays import Floats
from padflex.surfaces import Cone


class ConeTable(Wrapped):
    """A cone about the spin axis. Its lengths run along z, and its clearance is normal to its surface."""

    pushes: Heading  # toward its large end
    small_diameter: Length
    large_diameter: Length
    length: Length

    @model_validator(mode="after")
    def _is_a_cone(self) -> Self:
        self.ascending("small_diameter", "large_diameter")
        if abs(self.thrust[2]) != 1:
            raise KeyProblem("pushes", 'must be "+z" or "-z", toward the large end: a cone lies about the spin axis.')
        return self

    @property
    def thrust(self) -> Floats:
        return unit_vector(self.pushes)

    @property
    def shape(self) -> str:
        return "cone"

    @property
    def surface(self) -> Cone:
        flare = self.thrust[2] * math.atan((self.large_diameter - self.small_diameter) / 2 / self.length)
        return Cone((self.small_diameter + self.large_diameter) / 4, self.position, flare=float(flare))

    def drawing_values(self) -> dict[str, Any]:
        return super().drawing_values() | {"direction": float(self.thrust[2])}
