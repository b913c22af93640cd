"""What the records of a result are made of."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from padflex.results import measures
from padflex.results.measures import Measure
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES


@dataclass(frozen=True)
class Figure:
    """Declares a field's unit. With a label, the field also has a row in the tables of figures.

    The unit holds for all the numbers in the field, also in a list or a dict. Where they are by coordinate, `turning`
    has the units of those that involve a turn, such as "rx" or "xry": by the coordinates' first letters, "r" or "".
    """

    measure: Measure
    label: str = ""
    turning: tuple[tuple[tuple[str, ...], Measure], ...] = ()

    def measure_at(self, key: str) -> Measure:
        """That of one entry of the field."""
        turns = tuple(re.findall("(r?)[xyz]", key)) if re.fullmatch("(r?[xyz]){1,2}", key) else ()
        return dict(self.turning).get(turns, self.measure)


DISPLACEMENTS = Figure(measures.GAP, turning=((("r",), measures.TILT),))
FORCES = Figure(measures.FORCE, turning=((("r",), measures.MOMENT),))
STIFFNESSES = Figure(
    measures.STIFFNESS,
    turning=(
        (("", "r"), Measure("N/rad", "N/urad", "lbf/urad")),
        (("r", ""), Measure("N*m/m", "N*m/um", "lbf*in/uin")),
        (("r", "r"), measures.TILT_STIFFNESS),
    ),
)
DAMPINGS = Figure(
    measures.DAMPING,
    turning=(
        (("", "r"), Measure("N*s/rad", "N*s/rad", "lbf*s/rad")),
        (("r", ""), Measure("N*s", "N*m*s/m", "lbf*in*s/in")),
        (("r", "r"), Measure("N*m*s/rad", "N*m*s/rad", "lbf*in*s/rad")),
    ),
)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __getitem__(self, key: str) -> Any:
        if key not in type(self).model_fields:
            raise KeyError(key)
        return getattr(self, key)

    @classmethod
    def figures(cls) -> dict[str, Figure]:
        fields = cls.model_fields.items()
        return {name: each for name, field in fields for each in field.metadata if isinstance(each, Figure)}

    @classmethod
    def labels(cls) -> dict[str, str]:
        """Of the figures that the tables show."""
        return {name: figure.label for name, figure in cls.figures().items() if figure.label}


class Vector(Record):
    """A displacement (m, rad) or a force (N, N m)."""

    x: float
    y: float
    z: float
    rx: float
    ry: float
    rz: float = 0.0

    @classmethod
    def of(cls, values: Floats) -> "Vector":
        return cls(**dict(zip(COORDINATES, (values + 0.0).tolist())))

    @property
    def array(self) -> Floats:
        """In the order x, y, z, rx, ry."""
        return self.full_array[:5]

    @property
    def full_array(self) -> Floats:
        """With rz."""
        return np.array([value for _, value in self])


class Matrix(Record):
    """Stiffness or damping: `ab` is minus the change of force a with the displacement or velocity b."""

    xx: float
    xy: float
    xz: float
    xrx: float
    xry: float
    yx: float
    yy: float
    yz: float
    yrx: float
    yry: float
    zx: float
    zy: float
    zz: float
    zrx: float
    zry: float
    rxx: float
    rxy: float
    rxz: float
    rxrx: float
    rxry: float
    ryx: float
    ryy: float
    ryz: float
    ryrx: float
    ryry: float
    xrz: float = 0.0
    yrz: float = 0.0
    zrz: float = 0.0
    rxrz: float = 0.0
    ryrz: float = 0.0
    rzx: float = 0.0
    rzy: float = 0.0
    rzz: float = 0.0
    rzrx: float = 0.0
    rzry: float = 0.0
    rzrz: float = 0.0

    @classmethod
    def of(cls, values: Floats) -> "Matrix":
        return cls(**{COORDINATES[a] + COORDINATES[b]: value + 0.0 for (a, b), value in np.ndenumerate(values)})

    @property
    def array(self) -> Floats:
        """5 by 5, in the order x, y, z, rx, ry."""
        return self.full_array[:5, :5]

    @property
    def full_array(self) -> Floats:
        """6 by 6, with rz."""
        return np.array([[self[a + b] for b in COORDINATES] for a in COORDINATES])
