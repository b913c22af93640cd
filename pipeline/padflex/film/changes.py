"""Small changes of a film about one state: what disturbs it, and how it responds.

Every array here has one column for each of several cases, which are solved together.
"""

from dataclasses import dataclass
from typing import NamedTuple

from padflex.support.arrays import Floats


class FilmValues(NamedTuple):
    """One quantity over a whole film."""

    lands: Floats  # a row for each node of the lands
    recesses: Floats  # a row for each recess


@dataclass(frozen=True)
class Disturbance:
    """Small changes of what acts on a film. None stands for no change. It has either a `gap` or `outflows`."""

    gap: FilmValues | None = None  # in a recess, its mean
    outflows: FilmValues | None = None  # taken out of each node and recess; of a gas, as mass
    openings: Floats | None = None  # of each restrictor
    supply_pressures: Floats | None = None  # before each restrictor
    warming: FilmValues | None = None  # of the fluid, in kelvin
    restrictor_warming: Floats | None = None


@dataclass(frozen=True)
class FilmResponse:
    """The small changes with which a film finds its balance again."""

    pressure: FilmValues
    restrictor_flows: Floats
    voids: FilmValues | None = None  # the depth of gap that holds no oil, and the empty share of each recess


class Storing(NamedTuple):
    """How a film fills during a time step: what each node holds grows at `rate` times that, less its `memory`."""

    time: float  # at the step's end
    rate: float
    memory: Floats
    tolerance: float  # of the film's own solve, relative
