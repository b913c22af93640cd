"""The solids of a CAD file, and a proposal of which are parts and which of their faces are films, seats and fits."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from padflex.case.geometry.drawings import Drawing
from padflex.case.schema import KeyProblem
from padflex.meshing.mesh import files_for_gmsh
from padflex.meshing.process import run_gmsh
from padflex.support.arrays import Floats
from padflex.support.cache import digest

_TOUCHING = 5e-7  # metres: a narrower gap is none


def _role(gap: float, is_round: bool) -> str:
    return "film" if gap > _TOUCHING else "fit" if is_round else "seat"


def _joined(rows: Floats) -> list[Floats]:
    """One row for each pair of faces. A CAD program's halves of a cylinder, and the lands of one plane, are joined."""
    groups: dict[tuple[float, ...], list[Floats]] = {}
    for row in rows:
        axis = row[5:8]
        place = np.cross(row[8:], axis) if row[3] else [row[8:] @ axis]
        groups.setdefault(tuple(np.round([*row[:4], *axis, *place], 7)), []).append(row)
    found = []
    for own in map(np.array, groups.values()):
        if not own[0, 3]:
            found.append(np.r_[own[0, :4], own[:, 4].sum(), own[0, 5:8], np.average(own[:, 8:], 0, own[:, 4])])
            continue
        axis = own[0, 5:8]
        spans: list[list[float]] = []
        for low, high in sorted((own[:, 8:] @ axis)[:, None] + np.outer(own[:, 4], [-0.5, 0.5]), key=min):
            if spans and low <= spans[-1][1] + _TOUCHING:
                spans[-1][1] = max(spans[-1][1], high)
            else:
                spans.append([low, high])
        foot = own[0, 8:] - own[0, 8:] @ axis * axis
        found += [np.r_[own[0, :4], high - low, axis, foot + (low + high) / 2 * axis] for low, high in spans]
    return found


def _mate(row: Floats) -> dict[str, Any]:
    """A round pair has its shaft first."""
    first, second, gap, diameter, size = row[:5].tolist()
    solids = [round(first) + 1, round(second) + 1][:: -1 if diameter < 0 else 1]
    where = {"axis": (row[5:8].round(6) + 0.0).tolist(), "centre": (row[8:].round(9) + 0.0).tolist()}
    sizes = {"diameter": abs(diameter), "length": size} if diameter else {"area": size}
    return {"role": _role(gap, bool(diameter)), "solids": solids, "clearance": round(gap, 10) + 0.0, **sizes, **where}


def _parts(count: int, mates: list[dict[str, Any]]) -> list[list[int]]:
    """The solids that fits hold together, by their numbers. A fit that would join the two sides of a film is none."""
    films = np.reshape([mate["solids"] for mate in mates if mate["role"] == "film"], (-1, 2)).astype(int) - 1
    fits: list[list[int]] = []
    part = np.arange(count)
    for mate in sorted((each for each in mates if each["role"] == "fit"), key=lambda each: each["clearance"]):
        ends = np.transpose([*fits, mate["solids"]]) - 1
        joined = connected_components(sparse.coo_array((np.ones(ends.shape[1]), ends), (count, count)), False)[1]
        if (joined[films[:, 0]] != joined[films[:, 1]]).all():
            fits.append(mate["solids"])
            part = joined
    return [(np.flatnonzero(part == each) + 1).tolist() for each in dict.fromkeys(part.tolist())]


def solids_in(drawing: Drawing) -> dict[str, Any]:
    """As `padflex.list_solids` gives them, in SI. Raises KeyProblem."""
    files = files_for_gmsh(drawing)
    unit = drawing.length_unit
    arrays = run_gmsh(files, {"task": "solids", "unit": unit, "drawing": digest(*files.values())})
    if not len(arrays["names"]):
        raise KeyProblem("geometry", "holds no solid. Export it with its solids.")
    solids = [
        {
            "number": number,
            "name": name,
            "extent": dict(zip("xyz", (unit * box.T).tolist())),
            "volume": unit**3 * volume,
        }
        for number, (name, box, volume) in enumerate(
            zip(arrays["names"].tolist(), arrays["boxes"], arrays["volumes"].tolist()), 1
        )
    ]
    rows = arrays["mates"].reshape(-1, 11)
    rows[:, [2, 3, 4, 8, 9, 10]] *= unit
    rows[rows[:, 3] == 0, 4] *= unit
    mates = sorted(map(_mate, _joined(rows)), key=lambda mate: mate["role"])
    return {"solids": solids, "faces": mates, "parts": _parts(len(solids), mates)}
