"""Nastran bulk data, in small, large or free fields. meshio's reader passes over the constraints and the names."""

import re
from collections import defaultdict
from collections.abc import Iterator

from padflex.meshing.source import SHAPES, SourceMesh, digits, source_of, unreadable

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
}
# Nastran lists the upright edges before the top ones.
_TO_VTK = {15: [*range(9), 12, 13, 14, 9, 10, 11], 20: [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]}
# The comments in which pre-processors keep a property's name.
_NAMED = (
    r'^\$HMNAME +(?:PROP|COMP) +(?P<number>\d+) *"(?P<name>[^"]+)"',
    r"^\$.*\bProperty +(?P<number>\d+) *: *(?P<name>.+?) *$",
    r'^\$ *Pset: *"(?P<name>[^"]+)".*\.(?P<number>\d+)"',
)


def _cards(text: str) -> Iterator[list[str]]:
    card: list[str] = []
    for raw in re.split(r"(?im)^\s*BEGIN +BULK.*$", text)[-1].split("\n"):
        line = raw.partition("$")[0].rstrip().expandtabs(8).upper()
        if not line:
            continue
        head = line.partition(",")[0].strip() if "," in line else line[:8].strip()
        count = 4 if "*" in head else 8
        fields = line.split(",")[1:] if "," in line else [line[i : i + 64 // count] for i in range(8, 72, 64 // count)]
        if head and head[0] not in "+*":
            if card:
                yield card
            card = [head.rstrip("* ")]
        fields = [field.strip() for field in fields]
        if len(fields) == count + 1 and not fields[-1][:1].isdecimal():  # a continuation's label
            fields.pop()
        card += fields + [""] * (count - len(fields))
    if card:
        yield card


def _real(field: str) -> float:
    """Nastran may leave the E out of an exponent."""
    return float(re.sub(r"(?<=[\d.])([-+])", r"E\1", field.replace("D", "E")) or 0)


def _listed(fields: list[str], known: dict[int, list[float]]) -> list[int]:
    if "THRU" in fields:
        return [number for number in known if int(fields[0]) <= number <= int(fields[2])]
    return [int(field) for field in fields if field]


def read_nastran(text: str) -> SourceMesh:
    """Elements are grouped by property number and name. Nodes that SPC or SPC1 fixes in 123 are the set `held`."""
    nodes: dict[int, list[float]] = {}
    elements: dict[int, tuple[str, list[int]]] = {}
    properties: dict[str, list[int]] = defaultdict(list)
    constraints = []
    for name, *fields in _cards(text):
        if name == "INCLUDE":
            raise unreadable("uses INCLUDE. Write one flat bulk data file.")
        if name == "GRID":
            if int(fields[1] or 0):
                raise unreadable(f"places GRID {fields[0]} in a local coordinate system. Export in the basic one.")
            nodes[int(fields[0])] = [_real(field) for field in [*fields, ""][2:5]]
        elif name in _ELEMENTS:
            shape, most = _ELEMENTS[name]
            listed = [int(field) for field in fields[2 : 2 + most] if field and int(field)]
            if len(listed) != SHAPES[shape].corners + len(digits(SHAPES[shape].edges)):
                listed = listed[: SHAPES[shape].corners]
            elements[int(fields[0])] = (shape, [listed[i] for i in _TO_VTK.get(len(listed), range(len(listed)))])
            properties[fields[1] or "0"].append(int(fields[0]))
        elif name == "SPC1":
            constraints.append((fields[1], fields[2:]))
        elif name == "SPC":
            constraints += [(fields[at + 1], [fields[at]]) for at in (1, 4) if at < len(fields) and fields[at]]
    for pattern in _NAMED:
        for found in re.finditer(pattern, text, re.I | re.M):
            properties[found["name"].lower()] = properties.get(found["number"], [])
    fixed: dict[int, set[str]] = defaultdict(set)
    for components, members in constraints:
        for node in _listed(members, nodes):
            fixed[node] |= set(components) & set("123")
    whole = all(len(components) in (0, 3) for components in fixed.values())  # else the case must say what is held
    held = {"held": [node for node, components in fixed.items() if components]} if fixed and whole else {}
    return source_of(nodes, elements, properties, held)
