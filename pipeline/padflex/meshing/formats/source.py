"""A mesh as its file gives it: any element shapes, with the file's own numbers and named sets."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from padflex.case.schema import KeyProblem
from padflex.support.arrays import Floats, Indices

CLAMPED, GUIDED = "{clamped}", "{guided}"  # the names under which a mesh keeps the nodes that its file holds
NUMBERS_IN_A_SCOPE = 10**10  # each instance of an assembly has its numbers after a multiple of this


@dataclass(frozen=True)
class Shape:
    """An element's edges, in the order of its middle nodes, and its faces. All in VTK's order."""

    dimension: int
    edges: str
    faces: str = ""

    @property
    def corners(self) -> int:
        return int(max(self.edges)) + 1


SHAPES = {
    "line": Shape(1, "01"),
    "triangle": Shape(2, "01 12 20", "012"),
    "quad": Shape(2, "01 12 23 30", "0123"),
    "tetra": Shape(3, "01 12 20 03 13 23", "012 031 132 230"),
    "pyramid": Shape(3, "01 12 23 30 04 14 24 34", "0123 014 124 234 304"),
    "wedge": Shape(3, "01 12 20 34 45 53 03 14 25", "012 354 0341 1452 2530"),
    "hexahedron": Shape(3, "01 12 23 30 45 56 67 74 04 15 26 37", "0123 4765 0451 1562 2673 3740"),
}


def digits(words: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in words.split()]


@dataclass(frozen=True)
class Block:
    shape: str
    numbers: Indices  # of the elements
    nodes: Indices  # (element, node), by the nodes' numbers


@dataclass
class SourceMesh:
    node_numbers: Indices
    points: Floats
    blocks: list[Block]
    element_sets: dict[str, Indices] = field(default_factory=dict)  # names in lower case
    node_sets: dict[str, Indices] = field(default_factory=dict)
    materials: dict[str, Indices] = field(default_factory=dict)  # the elements of each that differs, by a set's name
    clamped: Sequence[int] = ()  # the nodes that the file's own constraints hold in every direction
    guided: Sequence[int] = ()  # those that they hold in some, or move
    support_doubt: str = ""  # why those constraints are not one support
    notes: list[str] = field(default_factory=list)


def unreadable(reason: str) -> KeyProblem:
    return KeyProblem("geometry", reason)
