"""Nastran decks. A card is read, known to be harmless, or refused."""

import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from padflex.meshing.formats.deck import NOT_ISOTROPIC, Deck, Element, Joint, frame, from_polar
from padflex.meshing.formats.nastran_cards import HARMLESS, cards, real
from padflex.meshing.formats.source import SHAPES, SourceMesh, digits, unreadable
from padflex.support.arrays import Floats

_ELEMENTS = {
    "CTETRA": ("tetra", 10),
    "CPYRAM": ("pyramid", 13),
    "CPYRA": ("pyramid", 13),
    "CPENTA": ("wedge", 15),
    "CHEXA": ("hexahedron", 20),
    "CTRIA3": ("triangle", 3),
    "CTRIA6": ("triangle", 6),
    "CQUAD4": ("quad", 4),
    "CQUAD8": ("quad", 8),
    "CBAR": ("line", 2),
    "CROD": ("line", 2),
}
_PROPERTIES = ("PSOLID", "PLSOLID", "PSHELL", "PCOMP", "PCOMPG", "PLPLANE", "PPLANE", "PBAR", "PBARL", "PROD")
_MATERIALS = ("MAT1", "MAT2", "MAT3", "MAT8", "MAT9", "MAT11", "MATHP", "MATHE")
_SYSTEMS = tuple(f"CORD{order}{kind}" for order in "12" for kind in "RCS")
_OTHERS = ("GRID", "GRDSET", "SPC", "SPC1", "SPCADD", "SPCD", "MPC", "MPCADD", "RBE2", "RBE3")
# Nastran lists the upright edges before the top ones.
_TO_VTK = {15: [*range(9), 12, 13, 14, 9, 10, 11], 20: [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]}
# The comments in which pre-processors keep a property's name.
_NAMED = (
    r'^\$HMNAME +PROP +(?P<number>\d+) *"(?P<name>[^"]+)"',
    r"^\$.*\bProperty +(?P<number>\d+) *: *(?P<name>.+?) *$",
    r'^\$ *Pset: *"(?P<name>[^"]+)".*\.(?P<number>\d+)"',
)


Cards = dict[str, list[list[str]]]  # the fields of each card, by its name


def _each(bulk: Cards, *names: str) -> list[tuple[str, list[str]]]:
    return [(name, fields) for name in names for fields in bulk[name]]


class _Places:
    """The grid points in the basic system. A system may be given in another, or by three grid points."""

    def __init__(self, bulk: Cards) -> None:
        self._default = bulk["GRDSET"][0][1] if bulk["GRDSET"] else ""
        self._grids: dict[int, list[str]] = {}
        for fields in bulk["GRID"]:
            if self._grids.setdefault(int(fields[0]), fields) != fields:
                raise unreadable(f"gives two GRID points the number {fields[0]}. Renumber them.")
        self._cards: dict[int, tuple[str, list[str]]] = {}
        for name, fields in _each(bulk, *_SYSTEMS):
            for own in [fields] if "2" in name else [fields[:4], fields[4:8]][: 1 + bool(fields[4])]:
                self._cards[int(own[0])] = name, own
        self._frames: dict[int, tuple[Floats, Floats]] = {}

    def _frame(self, system: int) -> tuple[Floats, Floats]:
        """Its points are the origin, one on z and one in the x-z plane."""
        if system not in self._frames:
            name, fields = self._cards[system]
            if "1" in name:
                points = [self.of(int(grid)) for grid in fields[1:4]]
            else:
                points = [self._basic(int(fields[1] or 0), fields[at : at + 3]) for at in (2, 5, 8)]
            self._frames[system] = np.array(points[0]), frame(*np.array(points))[[1, 2, 0]]
        return self._frames[system]

    def _basic(self, system: int, fields: list[str]) -> list[float]:
        a, b, c = map(real, fields)
        if not system:
            return [a, b, c]
        if system not in self._cards:
            raise unreadable(f"uses the coordinate system {system}, which it does not define.")
        local = {"R": [a, b, c], "C": from_polar(a, b, z=c), "S": from_polar(a, c, 90 - b)}[self._cards[system][0][-1]]
        origin, axes = self._frame(system)
        return (origin + local @ axes).tolist()

    def of(self, grid: int) -> list[float]:
        return self._basic(int(self._grids[grid][1] or self._default or 0), self._grids[grid][2:5])

    def all(self) -> dict[int, list[float]]:
        return {grid: self.of(grid) for grid in self._grids}


def _listed(fields: list[str], known: Collection[int]) -> list[int]:
    """Numbers and ranges. A real number, such as an RBE2's expansion, ends the list."""
    words = list(filter(None, fields))
    members = []
    for place, word in enumerate(words):
        if word == "THRU":
            members += [number for number in known if int(words[place - 1]) <= number <= int(words[place + 1])]
        elif "." in word:
            break
        else:
            members.append(int(word))
    return members


def _selected(control: str | None, command: str, sets: set[int]) -> list[int]:
    """The set of each subcase, or 0 for none; each once. Bulk data alone stands for all its sets."""
    if control is None:
        return sorted(sets)
    head, *subcases = re.split(r"(?im)^\s*SUBC(?:ASE?|A)?\b", re.sub(r"\$.*", "", control))
    pattern = re.compile(rf"(?im)^\s*{command}\s*(?:\([^)]*\))?\s*=\s*(\d+)")
    return sorted({int([0, *pattern.findall(head), *pattern.findall(case)][-1]) for case in subcases or [""]})


def _read_constraints(deck: Deck, bulk: Cards, control: str | None) -> None:
    unions = {int(fields[0]): _listed(fields[1:], {}) for fields in bulk["SPCADD"]}
    single = {int(fields[0]) for name in ("SPC", "SPC1") for fields in bulk[name]}
    chosen = _selected(control, "SPC", (single - {each for own in unions.values() for each in own}) | unions.keys())
    if len(chosen) > 1:
        where = "with no case control to choose one" if control is None else "in its subcases"
        deck.support_doubt = f"has the constraint sets {', '.join(map(str, chosen))} {where}"
    elif chosen == [0] and single:
        deck.support_doubt = "has SPC cards, but its case control selects none"
    active = {each for number in chosen for each in unions.get(number, [number])}
    for fields in bulk["SPC1"]:
        if int(fields[0]) in active:
            deck.constrain(_listed(fields[2:], deck.nodes), map(int, fields[1]))
    for name, fields in _each(bulk, "SPC", "SPCD"):
        for grid, directions, value in (fields[1:4], fields[4:7]):
            if grid and (int(fields[0]) in active if name == "SPC" else real(value)):
                deck.constrain([int(grid)], map(int, directions), real(value))
    default = bulk["GRDSET"][0][6] if bulk["GRDSET"] else ""
    for fields in bulk["GRID"]:
        deck.constrain([int(fields[0])], map(int, fields[6] or default))
    if bulk["MPC"] and any(_selected(control, "MPC", {1})):
        raise unreadable("has MPC equations, which could change the part's stiffness and are not read. Remove them.")
    for fields in bulk["RBE2"]:
        whole = set(fields[2]) >= set("123")
        deck.joints.append(Joint(f"RBE2 {fields[0]}", int(fields[1]), _listed(fields[3:], deck.nodes), True, whole))
    deck.joints += [Joint(f"RBE3 {fields[0]}", int(fields[2]), [], False) for fields in bulk["RBE3"]]


def _read_elements(deck: Deck, bulk: Cards) -> None:
    """An element with no property number has that of its own number."""
    for name, (shape, most) in _ELEMENTS.items():
        corners = SHAPES[shape].corners
        edges = len(digits(SHAPES[shape].edges))
        for fields in bulk[name]:
            listed = [int(field) for field in fields[2 : 2 + most] if field and int(field)]
            listed = listed if len(listed) == corners + edges else listed[:corners]
            nodes = [listed[i] for i in _TO_VTK.get(len(listed), range(len(listed)))]
            deck.add_element(int(fields[0]), Element(shape, nodes, name))
            deck.element_sets[str(int(fields[1] or fields[0]))].append(int(fields[0]))
    materials = {int(fields[0]): (name, fields[1:4]) for name in _MATERIALS for fields in bulk[name]}
    for card, fields in _each(bulk, *_PROPERTIES):
        number = str(int(fields[0]))
        solid = "SOLID" in card
        own = [n for n in deck.element_sets.get(number, ()) if (SHAPES[deck.elements[n].shape].dimension == 3) == solid]
        law, constants = materials.get(int(fields[1]), ("MAT1", fields[1:2])) if solid else ("MAT1", [])
        deck.sections.append((number, own, tuple(map(real, constants))))
        if own and law != "MAT1":
            deck.notes.append(NOT_ISOTROPIC.format(f"{law} {fields[1]}"))


def _component_members(text: str, elements: Collection[int]) -> dict[int, int]:
    """The number of each element's HyperMesh component, where the file's comments give it.

    A component's elements follow its `$HMCOMP ID` line, or are listed under its `$HMMOVE`.
    """
    component_of = {}
    _, *blocks = re.split(r"(?im)^\$HMCOMP +ID +(\d+).*$", text)
    for component, block in zip(blocks[::2], blocks[1::2]):
        for element in re.findall(rf"(?im)^(?:{'|'.join(_ELEMENTS)})\*?[\s,]*?(\d{{1,8}})", block):
            component_of[int(element)] = int(component)
    for component, lines in re.findall(r"(?im)^\$HMMOVE +(\d+) *\n((?:\$ [ \dTHRU]+\n)+)", text):
        fields = [line[start : start + 8].strip() for line in lines.split("\n") for start in range(8, len(line), 8)]
        component_of |= dict.fromkeys(_listed(fields, elements), int(component))
    return component_of


def _name_components(deck: Deck, text: str) -> None:
    """Where the file lists no component's elements, each has those of its property: by default, of its own number."""
    component_of = _component_members(text, deck.elements)
    for number, name, its_property in re.findall(r'(?im)^\$HMNAME +COMP +(\d+) *"([^"]+)" *(?:(\d+) *")?', text):
        if component_of:
            members = [element for element in deck.elements if component_of.get(element) == int(number)]
        else:
            members = deck.element_sets.get(its_property or number, [])
        deck.element_sets[name.lower()] = members


def read_nastran(text: str) -> SourceMesh:
    """Elements are grouped by the number and the name of their property, and by their component's name."""
    if re.search(r"(?im)^\s*INCLUDE\b", text):
        raise unreadable("uses INCLUDE. Write one flat bulk data file.")
    *heads, data = re.split(r"(?im)^\s*BEGIN\s+BULK *(?:\$.*)?$", text, maxsplit=1)
    control = heads[0] if heads and re.search(r"(?im)^\s*(SUBC|SOL\s|(SPC|MPC|LOAD)\s*=)", heads[0]) else None
    bulk: Cards = defaultdict(list)
    for name, *fields in cards(re.split(r"(?im)^\s*ENDDATA", data)[0]):
        bulk[name].append(fields)
    for name in sorted(bulk.keys() - {*HARMLESS, *_ELEMENTS, *_PROPERTIES, *_MATERIALS, *_SYSTEMS, *_OTHERS}):
        raise unreadable(
            f"has {name[:16]} cards, which could change the part's stiffness or its support and are not read. Remove "
            "them, or export the mesh alone."
        )
    deck = Deck(_Places(bulk).all())
    _read_elements(deck, bulk)
    _read_constraints(deck, bulk, control)
    for pattern in _NAMED:
        for found in re.finditer(pattern, text, re.I | re.M):
            deck.element_sets[found["name"].lower()] = deck.element_sets.get(found["number"], [])
    _name_components(deck, text)
    return deck.mesh()
