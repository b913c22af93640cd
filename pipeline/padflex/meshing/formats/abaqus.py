"""Abaqus input files, flat or as an assembly of instances. A keyword is read, known to be harmless, or refused."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from padflex.meshing.formats.abaqus_keywords import HARMLESS, Keyword, keywords
from padflex.meshing.formats.deck import NOT_ISOTROPIC, Deck, Element, Joint, frame, from_polar, sides_of
from padflex.meshing.formats.source import NUMBERS_IN_A_SCOPE, SourceMesh, unreadable

_SOLID = {4: "tetra", 10: "tetra", 5: "pyramid", 6: "wedge", 15: "wedge"} | dict.fromkeys((8, 20, 27), "hexahedron")
_FLAT = {2: "line", 3: "triangle", 6: "triangle", 7: "triangle", 4: "quad", 8: "quad", 9: "quad"}
_POINTS = ("mass", "rotaryi", "heatcap")
_NAMED_CONSTRAINTS = {
    "encastre": "123456",
    "pinned": "123",
    **{"xsymm": "156", "ysymm": "246", "zsymm": "345", "xasymm": "234", "yasymm": "135", "zasymm": "126"},
}
_LONGEST_RANGE = 10**7
_KINDS_OF_SET = ("nset", "elset", "surface", "nodesurface")


def _shape_and_nodes(kind: str) -> tuple[str, int]:
    if (found := re.fullmatch(r"d?c3d(\d+)[a-z]*", kind)) and int(found[1]) in _SOLID:
        return _SOLID[int(found[1])], int(found[1])
    if found := re.match(r"(?:t[23]d|b[23](?=\d))(\d)", kind):
        return "line", {"t2": 2, "t3": 3, "b1": 2, "b2": 3, "b3": 2}[kind[0] + found[1]]
    if (found := re.match(r"(?:d?cax|cps|cpe|m3d|sfm3d|stri|s)(\d)", kind)) and int(found[1]) in _FLAT:
        return _FLAT[int(found[1])], int(found[1])
    raise unreadable(
        f'has elements of type "{kind.upper()}", which are not read. Use solid ones (C3D4 to C3D20), or axisymmetric '
        "ones, and give springs as an elastic support in the case."
    )


def _real(word: str) -> float:
    return float(word.replace("d", "e") or 0)


def _generated(row: list[str]) -> range:
    members = range(int(row[0]), int(row[1]) + 1, int(row[2] or 1) if len(row) > 2 else 1)
    if len(members) > _LONGEST_RANGE:
        raise unreadable(f"generates a set of more than {_LONGEST_RANGE} members.")
    return members


@dataclass
class _Scope:
    """An instance, or all that lies outside the instances. Each has its own numbers and names."""

    offset: int
    sets: dict[str, dict[str, list[int]]] = field(default_factory=lambda: {kind: {} for kind in _KINDS_OF_SET})

    def add(self, kind: str, name: str | None, members: list[int]) -> None:
        if name:
            self.sets[kind].setdefault(name, []).extend(members)


class _Reader:
    def __init__(self) -> None:
        self.deck = Deck()
        self.instances = dict[str, _Scope]()
        self.scope = self.outside = _Scope(0)
        self.system = np.zeros(3), np.eye(3)
        self.materials: dict[str, list[Keyword]] = defaultdict(list)
        self.material = ""
        self.faces = 0
        self.sections: list[tuple[str, list[int], str]] = []
        self.steps: list[dict[int, set[int]]] = []

    def members(self, word: str, *kinds: str, scope: _Scope | None = None) -> list[int]:
        """A number or a set's name, either of which may follow an instance's name."""
        scope = scope or self.scope
        if word.isdecimal():
            return [scope.offset + int(word)]
        if known := [scope.sets[kind][word] for kind in kinds if word in scope.sets[kind]]:
            return list(known[0])
        instance, _, rest = word.removeprefix("assembly.").partition(".")
        if instance in self.instances and rest:
            return self.members(rest, *kinds, scope=self.instances[instance])
        raise unreadable(f'refers to the set or surface "{word}", which it has not defined.')

    def surface_nodes(self, name: str) -> list[int]:
        """Faces have negative numbers."""
        own = self.members(name, "surface", "nodesurface")
        return [node for each in own for node in (self.deck.elements[each].nodes if each < 0 else [each])]

    def reference_node(self, keyword: Keyword) -> int:
        return self.members(keyword.options["refnode"], "nset")[0]

    def read_system(self, keyword: Keyword) -> None:
        values = [_real(word) for row in keyword.rows[:1] for word in [*row, *[""] * 6][: 6 if row[3:] else 3]]
        origin = np.array(values[:3] or [0.0] * 3)
        along = np.array(values[3:]) if values[3:] else origin + np.array([1, 0, 0])
        if keyword.rows[1:]:
            toward = np.array([_real(word) for word in [*keyword.rows[1], "", ""][:3]])
        else:  # z stays as it is
            along[2] = origin[2]
            toward = origin + np.cross([0, 0, 1], along - origin)
        self.system = origin, frame(origin, along, toward)

    def read_node(self, keyword: Keyword) -> None:
        points = [[_real(word) for word in [*row[1:], "", "", ""][:3]] for row in keyword.rows]
        if (system := keyword.options.get("system", "r")) != "r":
            points = [from_polar(r, a, z=b) if system == "c" else from_polar(r, a, b) for r, a, b in points]
        numbers = [self.scope.offset + int(row[0]) for row in keyword.rows]
        self.deck.nodes |= zip(numbers, (self.system[0] + np.reshape(points, (-1, 3)) @ self.system[1]).tolist())
        self.scope.add("nset", keyword.options.get("nset"), numbers)

    def read_element(self, keyword: Keyword) -> None:
        kind = keyword.options.get("type", "")
        shape, count = ("", 1) if kind in _POINTS else _shape_and_nodes(kind)
        if len(words := [int(word) for row in keyword.rows for word in row if word]) % (count + 1):
            raise ValueError(f"a {kind.upper()} element does not list its {count} nodes")
        table = (self.scope.offset + np.array(words, dtype=np.int64).reshape(-1, count + 1)).tolist()
        for number, *nodes in table if shape else ():
            self.deck.add_element(number, Element(shape, nodes, kind.upper()))
        self.scope.add("elset", keyword.options.get("elset"), [row[0] for row in table])

    def read_set(self, keyword: Keyword) -> None:
        kind = keyword.name
        options = keyword.options
        scope = self.instances[options["instance"]] if "instance" in options else self.scope
        if kind == "nset" and "elset" in options:
            elements = (self.deck.elements.get(each) for each in self.members(options["elset"], "elset", scope=scope))
            members = [node for element in elements if element for node in element.nodes]
        elif "generate" in options:
            members = [scope.offset + number for row in keyword.rows for number in _generated(row)]
        else:
            words = (word for row in keyword.rows for word in row if word)
            members = [member for word in words for member in self.members(word, kind, scope=scope)]
        self.scope.add(kind, options[kind], members)

    def read_surface(self, keyword: Keyword) -> None:
        """Its faces become elements of their own, with negative numbers."""
        name = keyword.options["name"]
        kind = keyword.options.get("type", "element")
        if kind not in ("element", "node") or keyword.options.keys() & {"combine", "crop"}:
            raise unreadable(f'has the *SURFACE "{name}" of a kind that is not read. List its faces, or remove it.')
        for target, side, *_ in ([*row, ""] for row in keyword.rows):
            if kind == "node":
                self.scope.add("nodesurface", name, self.members(target, "nset"))
                continue
            elements = [self.deck.elements[number] for number in self.members(target, "elset")]
            if re.fullmatch(r"s\d", side):
                faces = [sides_of(element)[int(side[1]) - 1] for element in elements]
            elif side or any(element.shape in _FLAT.values() and "AX" not in element.kind for element in elements):
                faces = [element.nodes[: len(sides_of(element))] for element in elements]
            else:  # all their outer faces
                faces = [face for element in elements for face in sides_of(element)]
                uses = Counter(map(frozenset, faces))
                faces = [face for face in faces if uses[frozenset(face)] == 1]
            for face in faces:
                self.faces -= 1
                self.deck.elements[self.faces] = Element(_FLAT[len(face)], face, "")
                self.scope.add("surface", name, [self.faces])

    def read_section(self, keyword: Keyword) -> None:
        if "composite" in keyword.options:
            raise unreadable(f"has a composite {keyword.written}, which is not read. Mesh each layer as a body.")
        name = keyword.options["elset"]
        self.sections.append((name, self.members(name, "elset"), keyword.options.get("material", "")))

    def read_material(self, keyword: Keyword) -> None:
        self.material = keyword.options["name"]

    def read_elastic(self, keyword: Keyword) -> None:
        self.materials[self.material].append(keyword)

    def read_boundary(self, keyword: Keyword) -> None:
        if keyword.options.keys() & {"submodel", "user", "fixed", "loadcase"}:
            self.deck.support_doubt = "has a *BOUNDARY whose values come from elsewhere"
        for target, first, last, value, *_ in ([*row, "", "", ""] for row in keyword.rows if any(row)):
            named = _NAMED_CONSTRAINTS.get(first)
            directions = list(map(int, named)) if named else range(int(first), int(last or first) + 1)
            self.deck.constrain(self.members(target, "nset"), directions, 0.0 if named else _real(value))

    def read_tie(self, keyword: Keyword) -> None:
        name = f'the *TIE "{keyword.options.get("name", "")}"'
        if keyword.options.keys() & {"cyclicsymmetry", "tiednset"}:
            raise unreadable(f"has {name} of a kind that is not read. Mesh the bodies with shared nodes.")
        self.deck.ties += [(name, self.surface_nodes(row[0]), self.surface_nodes(row[1])) for row in keyword.rows]

    def read_coupling(self, keyword: Keyword) -> None:
        nodes = self.surface_nodes(keyword.options["surface"])
        whole = "influenceradius" not in keyword.options
        self.deck.joints.append(Joint("a *COUPLING", self.reference_node(keyword), nodes, False, whole))

    def read_kinematic(self, keyword: Keyword) -> None:
        joined = {each for row in keyword.rows for each in range(int(row[0]), int(row[-1] or row[0]) + 1)}
        joint = self.deck.joints.pop()
        self.deck.joints.append(joint._replace(rigid=True, whole=joint.whole and (not joined or joined >= {1, 2, 3})))

    def read_rigid_body(self, keyword: Keyword) -> None:
        names = [keyword.options[key] for key in ("nset", "pinnset", "tienset") if key in keyword.options]
        nodes = [node for name in names for node in self.members(name, "nset")]
        whole = not keyword.options.keys() & {"elset", "analyticalsurface"}
        self.deck.joints.append(Joint("a *RIGID BODY", self.reference_node(keyword), nodes, True, whole))

    def end_step(self, _: Keyword) -> None:
        self.steps.append({node: set(held) for node, held in self.deck.constraints.items()})

    def read(self, keyword: Keyword) -> None:
        if "input" in keyword.options:
            raise unreadable(f"has {keyword.written} with INPUT=, which reads another file. Write one flat input file.")
        if keyword.name in _READ:
            _READ[keyword.name](self, keyword)
        elif keyword.name not in HARMLESS | {"assembly", "endassembly", "step", "distributing"}:
            raise unreadable(
                f"has {keyword.written}, which could change the part's stiffness or its support and is not read. "
                "Remove it, or export the mesh alone."
            )

    def read_instance(self, start: Keyword, content: list[Keyword]) -> None:
        """It is shifted, and then turned about an axis."""
        before = len(self.deck.nodes)
        self.scope = self.instances[start.options["name"]] = _Scope((1 + len(self.instances)) * NUMBERS_IN_A_SCOPE)
        self.read_all(content)
        numbers = list(self.deck.nodes)[before:]
        points = self.deck.places(numbers)
        for place, row in enumerate(start.rows):
            move = np.array([_real(word) for word in [*row, *[""] * 7][:7]])
            if (place or len(row) > 3) and move[6]:
                axis = (move[3:6] - move[:3]) / np.linalg.norm(move[3:6] - move[:3])
                points = Rotation.from_rotvec(axis * move[6], degrees=True).apply(points - move[:3]) + move[:3]
            elif not place:
                points = points + move[:3]
        self.deck.nodes |= zip(numbers, points.tolist())
        self.scope = self.outside
        self.system = (np.zeros(3), np.eye(3))

    def read_all(self, content: list[Keyword]) -> None:
        """A part is read once for each of its instances. A file with one part and no assembly is that part."""
        parts: dict[str, list[Keyword]] = {}
        left = iter(content)
        cleared = -1
        for keyword in left:
            if keyword.name in ("part", "instance"):
                inside = _until(left, f"end{keyword.name}")
                if keyword.name == "instance":
                    self.read_instance(keyword, parts[keyword.options["part"]] + inside)
                else:
                    parts[keyword.options["name"]] = inside
                continue
            if keyword.name == "boundary" and keyword.options.get("op") == "new" and cleared < len(self.steps):
                self.deck.constraints.clear()
                cleared = len(self.steps)
            self.read(keyword)
        if len(parts) > 1 and not self.instances:
            raise unreadable("has several parts, and no *INSTANCE that places them.")
        for inside in parts.values() if not self.instances else ():
            self.read_all(inside)

    def _name_the_sets(self) -> None:
        """An instance's set is known as INSTANCE.SET, and as SET unless the assembly has one of that name."""
        taken = {name for sets in self.outside.sets.values() for name in sets}
        for kind in _KINDS_OF_SET:
            named = self.deck.node_sets if kind.startswith("n") else self.deck.element_sets
            for instance, scope in self.instances.items():
                for name, members in scope.sets[kind].items():
                    named[f"{instance}.{name}"] += members
                    hidden = taken if kind != "elset" else self.outside.sets[kind]  # a body's name stays
                    if name not in hidden:
                        named[name] += members
            for name, members in self.outside.sets[kind].items():
                named[name] += members

    def mesh(self) -> SourceMesh:
        self._name_the_sets()
        for name, members, material in self.sections:
            laws = self.materials.get(material, [])
            constants = tuple(_real(word) for law in laws for row in law.rows for word in row)
            self.deck.sections.append((name, members, constants or material))
            if any(law.name != "elastic" or law.options.get("type", "iso")[:3] != "iso" for law in laws):
                self.deck.notes.append(NOT_ISOTROPIC.format(f'"{material}"'))
        if any(step != self.steps[0] for step in self.steps):
            self.deck.support_doubt = "has other *BOUNDARY conditions in one step than in another"
        return self.deck.mesh()


def _until(left: Iterator[Keyword], end: str) -> list[Keyword]:
    return list(itertools.takewhile(lambda keyword: keyword.name != end, left))


_SECTIONS = ("solid", "shell", "shellgeneral", "membrane", "beam", "beamgeneral")
_READ: dict[str, Callable[[_Reader, Keyword], None]] = {
    "system": _Reader.read_system,
    "node": _Reader.read_node,
    "element": _Reader.read_element,
    "nset": _Reader.read_set,
    "elset": _Reader.read_set,
    "surface": _Reader.read_surface,
    "material": _Reader.read_material,
    "elastic": _Reader.read_elastic,
    "hyperelastic": _Reader.read_elastic,
    "boundary": _Reader.read_boundary,
    "tie": _Reader.read_tie,
    "coupling": _Reader.read_coupling,
    "kinematic": _Reader.read_kinematic,
    "rigidbody": _Reader.read_rigid_body,
    "endstep": _Reader.end_step,
    **{f"{kind}section": _Reader.read_section for kind in _SECTIONS},
}


def read_abaqus(text: str) -> SourceMesh:
    reader = _Reader()
    reader.read_all(list(keywords(text)))
    return reader.mesh()
