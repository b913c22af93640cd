"""Abaqus input files. meshio's reader passes over surfaces and an instance's placement, which a part depends on."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from padflex.meshing.source import SHAPES, SourceMesh, digits, source_of, unreadable

_SOLID = {4: "tetra", 10: "tetra", 5: "pyramid", 6: "wedge", 15: "wedge", 8: "hexahedron", 20: "hexahedron"}
_FLAT = {3: "triangle", 6: "triangle", 7: "triangle", 4: "quad", 8: "quad", 9: "quad"}
_LONGEST_RANGE = 10**7


def _keywords(text: str) -> Iterator[tuple[str, dict[str, str], list[list[str]]]]:
    """Each keyword, its options and its rows, in lower case."""
    lines = "\n".join(line for line in map(str.strip, text.lower().split("\n")) if line and not line.startswith("**"))
    for chunk in f"\n{lines}".split("\n*")[1:]:
        head, *rows = chunk.split("\n")
        keyword, *options = (word.strip() for word in head.split(","))
        pairs = (option.partition("=") for option in options)
        fields = [[word.strip() for word in row.rstrip(",").split(",")] for row in rows]
        yield keyword, {key.strip(): value.strip(' "') for key, _, value in pairs}, fields


def _element_kind(name: str) -> tuple[str, int]:
    if (found := re.match(r"d?c3d(\d+)", name)) and int(found[1]) in (*_SOLID, 27):
        return _SOLID.get(int(found[1]), "hexahedron"), int(found[1])
    if found := re.match(r"(?:t[23]d|b[23](?=\d))(\d)", name):
        return "line", int(found[1]) + name.startswith("b")
    if (found := re.match(r"(?:d?cax|cps|cpe|m3d|r3d|sfm3d|stri|s)(\d)", name)) and int(found[1]) in _FLAT:
        return _FLAT[int(found[1])], int(found[1])
    raise unreadable(f'has elements of type "{name.upper()}". Use solid ones (C3D4 to C3D20), or axisymmetric ones.')


def _members(word: str, sets: dict[str, list[int]]) -> list[int]:
    """A number or a set's name, either of which may follow its instance's name."""
    own = word.strip('"')
    own = own if own in sets else own.rpartition(".")[2]
    if not own.isdecimal() and own not in sets:
        raise unreadable(f'refers to the set "{word}", which it has not defined.')
    return [int(own)] if own.isdecimal() else list(sets[own])


def _generated(row: list[str]) -> range:
    members = range(int(row[0]), int(row[1]) + 1, int(row[2]) if len(row) > 2 else 1)
    if len(members) > _LONGEST_RANGE:
        raise unreadable(f"generates a set of more than {_LONGEST_RANGE} members.")
    return members


def read_abaqus(text: str) -> SourceMesh:
    nodes: dict[int, list[float]] = {}
    elements: dict[int, tuple[str, list[int]]] = {}
    sets: dict[str, dict[str, list[int]]] = {"nset": defaultdict(list), "elset": defaultdict(list)}
    placements = []
    for keyword, options, rows in _keywords(text):
        if keyword in ("include", "system", "ngen", "elgen") or "input" in options:
            raise unreadable(f"uses *{keyword.upper()} in a way that is not read. Write one flat input file.")
        if keyword == "instance":
            placements.append(rows)
        elif keyword == "node":
            fresh = {
                int(row[0]): [float(word.replace("d", "e") or 0) for word in [*row[1:], "", ""][:3]] for row in rows
            }
            nodes = fresh | nodes  # an assembly's reference points reuse the part's numbers
            sets["nset"][options.get("nset", "")] += fresh
        elif keyword == "element":
            shape, count = _element_kind(options.get("type", ""))
            table = np.array([int(word) for row in rows for word in row]).reshape(-1, count + 1).tolist()
            elements |= {row[0]: (shape, row[1:]) for row in table}
            sets["elset"][options.get("elset", "")] += [row[0] for row in table]
        elif keyword in sets:
            for row in rows:
                listed = (member for word in row if word for member in _members(word, sets[keyword]))
                sets[keyword][options[keyword]] += list(_generated(row) if "generate" in options else listed)
        elif keyword == "surface":
            _add_surface(options, rows, elements, sets)
    if len(placements) > 1:
        raise unreadable("is an assembly of several instances. Merge them into one part, with shared nodes.")
    mesh = source_of(nodes, elements, sets["elset"], sets["nset"])
    for move in (np.array(row, dtype=float) for rows in placements for row in rows):  # a shift, then a turn
        if len(move) == 7:
            axis = (move[3:6] - move[:3]) / np.linalg.norm(move[3:6] - move[:3])
            mesh.points = Rotation.from_rotvec(axis * move[6], degrees=True).apply(mesh.points - move[:3])
        mesh.points = mesh.points + move[:3]
    return mesh


def _add_surface(
    options: dict[str, str],
    rows: list[list[str]],
    elements: dict[int, tuple[str, list[int]]],
    sets: dict[str, dict[str, list[int]]],
) -> None:
    """A surface's faces become elements of their own, with negative numbers, in a set of its name."""
    name, faces = options["name"], []
    for target, side, *_ in ([*row, ""] for row in rows):
        if options.get("type") == "node":
            sets["nset"][name] += _members(target, sets["nset"])
            continue
        for number in _members(target, sets["elset"]):
            if not re.fullmatch(r"s\d", side):
                faces.append(number)
                continue
            shape = SHAPES[elements[number][0]]
            face = digits(shape.faces if shape.dimension == 3 else shape.edges)[int(side[1]) - 1]
            faces.append(-len(elements))
            elements[faces[-1]] = (_FLAT.get(len(face), "line"), [elements[number][1][corner] for corner in face])
    sets["elset"][name] = faces
