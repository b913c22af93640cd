"""The vector of unknowns: which stretch of it belongs to whom, and what kind of quantity each is."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

import numpy as np

from padflex.support.arrays import Floats, Indices, Mask


class Kind(Enum):
    """What an unknown is. The residual in the row of the same number is what stands after the colon."""

    MOTION = "a body's shift or turn: minus the force on it"
    OPENING = "a membrane's travel: minus the force on it"
    PRESSURE = "the pressure in a line: the flow that leaves it"
    FLOW = "a pump's flow: how far it is from the pump's curve"
    DEFLECTION = "the amplitude of a shape of the elastic parts: minus the force on it"
    TEMPERATURE = "a rise above the reference temperature, or a mode of one: the heat that leaves it"


COORDINATE_KINDS = (Kind.MOTION, Kind.OPENING)
HYDRAULIC_KINDS = (Kind.PRESSURE, Kind.FLOW)
# Stability is judged for the bodies first, then for the feeds, and last for the heat: see solvers/stability.py.
STAGES = {Kind.MOTION: 0, Kind.DEFLECTION: 0, Kind.OPENING: 1, Kind.PRESSURE: 1, Kind.FLOW: 1, Kind.TEMPERATURE: 2}


@dataclass(frozen=True, eq=False)
class Block:
    """Some unknowns of one kind that follow each other."""

    name: str
    kind: Kind
    start: int
    size: int

    @property
    def rows(self) -> slice:
        return slice(self.start, self.start + self.size)

    @property
    def indices(self) -> Indices:
        return np.arange(self.start, self.start + self.size)


class Layout:
    """The blocks of a system's unknowns, which its components add as they are made.

    The `coordinates` come first: the few unknowns that can have a mass, and over which stiffness matrices are given.
    """

    def __init__(self) -> None:
        self.blocks: dict[str, Block] = {}
        self.coordinates = 0
        self.scales = np.zeros(0)  # the size of a large change of each unknown
        self.start = np.zeros(0)  # values from which a search may start
        self.stages: Indices = np.zeros(0, dtype=int)
        self.iterated: Mask = np.zeros(0, dtype=bool)
        self.given: Mask = np.zeros(0, dtype=bool)  # those that the case sets: their `start` is their value
        self.uncooled: Mask = np.zeros(0, dtype=bool)  # the temperatures of places in a film that no wall cools

    @property
    def size(self) -> int:
        return len(self.scales)

    def add(self, name: str, kind: Kind, scales: Floats, start: Floats | float = 0.0, iterated: bool = False) -> Block:
        """Add a block with one unknown for each of `scales`. Its `name` must be the same in every mesh of a machine.

        Unknowns that are many, and that depend only weakly on each other, are `iterated`: see tangent.py.
        """
        block = Block(name, kind, self.size, len(scales))
        assert name not in self.blocks
        if kind in COORDINATE_KINDS:
            assert self.coordinates == self.size, "the coordinates come first"
            self.coordinates += block.size
        self.blocks[name] = block
        self.scales = np.append(self.scales, scales)
        self.start = np.append(self.start, np.full(block.size, start))
        self.stages = np.append(self.stages, np.full(block.size, STAGES[kind]))
        self.iterated = np.append(self.iterated, np.full(block.size, iterated))
        self.given = np.append(self.given, np.zeros(block.size, dtype=bool))
        self.uncooled = np.append(self.uncooled, np.zeros(block.size, dtype=bool))
        return block

    def add_given(self, name: str, kind: Kind, scale: float, value: float) -> int:
        """Add one unknown whose value the case sets, and give its number. Its residual is what holds it there."""
        number = self.add(name, kind, np.array([scale]), value).start
        self.given[number] = True
        return number

    def of_kind(self, *kinds: Kind) -> Mask:
        """Which unknowns are of one of these kinds."""
        blocks = self.blocks.values()
        return np.repeat([block.kind in kinds for block in blocks], [block.size for block in blocks])

    def padded(self, leading: Floats) -> Floats:
        """An array with a row for every unknown, from one with rows for the first few. The further rows are zero."""
        whole = np.zeros((self.size, *leading.shape[1:]), dtype=leading.dtype)
        whole[: len(leading)] = leading
        return whole

    def by_block(self, unknowns: Floats) -> dict[str, Floats]:
        """The values of the unknowns by the names of their blocks, so that another layout can take them over."""
        return {name: unknowns[block.rows] for name, block in self.blocks.items()}

    def taken_over(self, by_block: Mapping[str, Floats]) -> Floats:
        """Unknowns with the values of each block that has the same name and size here.

        The rest have their start, and so have those that are given.
        """
        unknowns = self.start.copy()
        for name, values in by_block.items():
            if name in self.blocks and self.blocks[name].size == len(values):
                unknowns[self.blocks[name].rows] = values
        return np.where(self.given, self.start, unknowns)
