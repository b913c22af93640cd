"""What a solver's input file says about a part, in terms that Abaqus and Nastran share.

Whatever could change the part's stiffness or its support is honoured here, or refused by name.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from padflex.meshing.formats.source import NUMBERS_IN_A_SCOPE, SHAPES, Block, SourceMesh, digits, unreadable
from padflex.support.arrays import Floats, Indices

MOVED = 0  # in place of a direction, for a displacement that is not zero
NOT_ISOTROPIC = "the file's material {} is not isotropic and linear. The case's is, and takes its place."


class Element(NamedTuple):
    shape: str
    nodes: list[int]
    kind: str  # as the file names it


class Joint(NamedTuple):
    """Nodes that follow a reference node."""

    name: str
    reference: int
    nodes: list[int]
    rigid: bool  # or else it only spreads a load over them
    whole: bool = True  # whether it joins them in all three directions


@dataclass
class Deck:
    nodes: dict[int, list[float]] = field(default_factory=dict)
    elements: dict[int, Element] = field(default_factory=dict)
    element_sets: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    node_sets: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    # Each section's set of elements, its members, and whatever tells its material from another.
    sections: list[tuple[str, list[int], Hashable]] = field(default_factory=list)
    constraints: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))  # by node: directions 1 to 6
    joints: list[Joint] = field(default_factory=list)
    ties: list[tuple[str, list[int], list[int]]] = field(default_factory=list)
    support_doubt: str = ""
    notes: list[str] = field(default_factory=list)

    def add_element(self, number: int, element: Element) -> None:
        if self.elements.setdefault(number, element) != element:
            raise unreadable(f"gives two elements the number {number % NUMBERS_IN_A_SCOPE}. Renumber them.")

    def constrain(self, nodes: Iterable[int], directions: Iterable[int], value: float = 0.0) -> None:
        held = {*directions} & {1, 2, 3, 4, 5, 6}
        for node in nodes if held else ():
            self.constraints[node] |= held | ({MOVED} if value else set())

    def _check_sections(self, dimension: int) -> None:
        """Faces and edges with no section only mark a group. With one they are shells, beams or plane sheets."""
        for _, members, _ in self.sections:
            for element in (self.elements[number] for number in members if number in self.elements):
                if SHAPES[element.shape].dimension < dimension or (dimension < 3 and "AX" not in element.kind):
                    raise unreadable(
                        f"has {element.kind} elements with a section of their own. Shells, beams and plane sheets are "
                        "not read, and their stiffness would be lost. Mesh them as solids, or remove them."
                    )

    def _follow_joints(self, solid: set[int]) -> None:
        """A rigid joint to a clamped node clamps. A joint that spreads a load stiffens nothing, unless it is held."""
        for joint in self.joints:
            held = self.constraints.get(joint.reference, set())
            if joint.rigid and joint.whole and held == {1, 2, 3, 4, 5, 6}:
                self.constrain(joint.nodes, held)
            elif joint.rigid or held or joint.reference in solid:
                raise unreadable(
                    f"has {joint.name}, which stiffens or holds the part in a way that is not read. Remove it, or make "
                    "it rigid with its reference node held in all six directions."
                )

    def _tied(self, corners: set[int]) -> dict[int, int]:
        """For each tied node, the node at the same place that stands for it."""
        same: dict[int, int] = {}
        slack = 1e-5 * float(np.ptp(np.array(list(self.nodes.values())), axis=0).max())

        def first(node: int) -> int:
            while node in same:
                node = same[node]
            return node

        for name, *sides in self.ties:
            own, other = (sorted(corners.intersection(side)) for side in sides)
            if not (own and other):
                raise unreadable(f"has {name}, one of whose surfaces has no node of a solid element.")
            distances, nearest = cKDTree(self.places(other)).query(self.places(own))
            if (distances <= slack).sum() < min(len(own), len(other)):
                raise unreadable(
                    f"has {name} between faces whose nodes do not coincide. Mesh the bodies with shared nodes, or "
                    "bring them as a STEP file."
                )
            for a, b in ((first(own[i]), first(other[nearest[i]])) for i in np.flatnonzero(distances <= slack)):
                same |= {a: b} if a != b else {}
        return {node: first(node) for node in same}

    def places(self, nodes: Iterable[int]) -> Floats:
        return np.array([self.nodes[node] for node in nodes]).reshape(-1, 3)

    def _blocks(self, same: dict[int, int]) -> list[Block]:
        kinds: dict[tuple[str, int], list[int]] = defaultdict(list)
        for number, element in self.elements.items():
            kinds[element.shape, len(element.nodes)].append(number)
        return [
            Block(shape, np.array(own), np.array([[same.get(n, n) for n in self.elements[e].nodes] for e in own]))
            for (shape, _), own in kinds.items()
        ]

    def mesh(self) -> SourceMesh:
        dimension = max((SHAPES[each.shape].dimension for each in self.elements.values()), default=0)
        solids = [each for each in self.elements.values() if SHAPES[each.shape].dimension == dimension]
        counts = {name: shape.corners for name, shape in SHAPES.items()}
        corners = {node for each in solids for node in each.nodes[: counts[each.shape]]}
        self._check_sections(dimension)
        self._follow_joints(corners)
        same = self._tied(corners) if self.ties else {}

        def numbers(members: Iterable[int], renumbered: dict[int, int]) -> Indices:
            return np.array([renumbered.get(member, member) for member in members], dtype=int)

        source = SourceMesh(np.array(list(self.nodes)), self.places(self.nodes), self._blocks(same), notes=self.notes)
        source.element_sets = {name: numbers(members, {}) for name, members in self.element_sets.items()}
        source.node_sets = {name: numbers(members, same) for name, members in self.node_sets.items()}
        for material in dict.fromkeys(material for _, _, material in self.sections):
            own = [(name, members) for name, members, other in self.sections if other == material]
            source.materials[own[0][0]] = numbers((number for _, members in own for number in members), {})
        moves = {1, 2, 3} if dimension == 3 else {1, 2}
        held = {node: own & (moves | {MOVED}) for node, own in self.constraints.items() if node in corners}
        if dimension == 2:  # a body of revolution's axis cannot move sideways anyway
            held = {node: own for node, own in held.items() if own != {1} or self.nodes[node][0]}
        source.clamped = [same.get(node, node) for node, own in held.items() if own == moves]
        source.guided = [same.get(node, node) for node, own in held.items() if own and own != moves]
        source.support_doubt = self.support_doubt
        return source


def sides_of(element: Element) -> list[list[int]]:
    """The corner nodes of each face of a solid element, or of each edge of a flat one."""
    shape = SHAPES[element.shape]
    return [[element.nodes[k] for k in side] for side in digits(shape.faces if shape.dimension == 3 else shape.edges)]


def frame(origin: Floats, along: Floats, toward: Floats) -> Floats:
    """Rows of unit vectors: from the origin to `along`, at right angles to that on the side of `toward`, and across."""
    first = along - origin
    normal = np.cross(along - origin, toward - origin)
    if not normal.any():
        raise ValueError("the three points of a coordinate system lie on one line")
    axes = np.array([first, np.cross(normal, first), normal])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


def from_polar(radius: float, angle: float, elevation: float = 0.0, z: float = 0.0) -> list[float]:
    """Angles in degrees: about z, and up from the x-y plane."""
    around, up = np.radians([angle, elevation])
    return [radius * np.cos(up) * np.cos(around), radius * np.cos(up) * np.sin(around), radius * np.sin(up) + z]
