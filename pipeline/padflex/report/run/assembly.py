"""What `padflex mesh` says of a CAD file's solids."""

import json
from collections import Counter
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from padflex.case.geometry.drawings import Drawing, drawing_of
from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.case.store import FileStore
from padflex.case.tables.parts import CAD_SUFFIXES
from padflex.errors import InputError
from padflex.meshing.assemblies import solids_in
from padflex.report.layout.blocks import Section, Table
from padflex.results.measures import GAP, LENGTH, System, number, typeset
from padflex.support.arguments import PATH, takes

Listing = dict[str, Any]


def _listing(drawing: Drawing, name: str) -> Listing:
    try:
        return solids_in(drawing)
    except KeyProblem as problem:
        raise InputError(f"{name}: {problem}") from None


@takes(path=PATH)
def list_solids(path: str | PathLike[str]) -> Listing:
    """List the solids of a CAD file, and propose which are parts and how they meet.

    Parameters
    ----------
    path
        A STEP or BREP file. One that declares no unit is taken to be in millimetres.

    Returns
    -------
    dict
        In SI. Each of its `solids` has a `number`, a `name`, an `extent` and a `volume`. Its `faces` are the planes and
        cylinders at which two `solids` meet, each with its drawn `clearance` and a `role`: "film", "fit" or "seat".
        Its `parts` are lists of the solids that fits hold together.

    Raises
    ------
    InputError

    Examples
    --------
    >>> case_file = padflex.copy_example("pressed_bush")
    >>> found = padflex.list_solids(case_file.with_suffix(".step"))
    >>> [solid["name"] for solid in found["solids"]], found["parts"]
    (['shaft', 'housing', 'bush'], [[1], [2, 3]])
    """
    path = Path(path)
    if path.suffix.lower() not in CAD_SUFFIXES:
        raise InputError(f"{path}: is no CAD file. Give a {', '.join(CAD_SUFFIXES)} file.")
    try:
        drawing, _ = drawing_of(path.name, {}, 1e-3, [], FileStore(path.absolute().parent))
    except KeyProblem as problem:
        raise InputError(str(problem)) from None
    return _listing(drawing, str(path))


def assemblies_in(case: Case) -> dict[str, Listing]:
    """The listing of each of a case's CAD files that has several solids, by its name there."""
    files = {part.geometry: case.drawing(name) for name, part in case.parts.items() if part.is_cad_file}
    listings = {file: _listing(drawing, f"{case.name}: {file}") for file, drawing in files.items()}
    return {file: listing for file, listing in listings.items() if len(listing["solids"]) > 1}


def picks_of(listing: Listing) -> dict[int, str | int]:
    """How `solids` picks each: by its name where that is its own alone."""
    counts = Counter(solid["name"].lower() for solid in listing["solids"])
    return {
        solid["number"]: solid["name"] if solid["name"] and counts[solid["name"].lower()] == 1 else solid["number"]
        for solid in listing["solids"]
    }


def _proposed_parts(listing: Listing) -> Iterator[list[str]]:
    picks = picks_of(listing)
    for solids in listing["parts"]:
        fits = dict.fromkeys(
            json.dumps([picks[each] for each in face["solids"]], ensure_ascii=False)
            for face in listing["faces"]
            if face["role"] == "fit" and set(face["solids"]) <= set(solids)
        )
        keys = [f"solids = {json.dumps([picks[each] for each in solids], ensure_ascii=False)}"]
        keys += [f"fits = [{', '.join(f'{{ bodies = {pair} }}' for pair in fits)}]"] * bool(fits)
        yield ["; ".join(keys)]


def assembly_section(file: str, listing: Listing, system: System) -> Section:
    """Its solids, the faces at which they meet, and the keys of the parts that are proposed."""
    picks = picks_of(listing)
    unit = LENGTH.unit(system)

    def lengths(values: Any, between: str = ", ") -> str:
        return between.join(f"{value:.6g}" for value in LENGTH.shown(np.array(values), system).round(3) + 0.0)

    def shape(face: dict[str, Any]) -> str:
        axis = int(np.abs(face["axis"]).argmax())
        way = "xyz"[axis] if abs(face["axis"][axis]) == 1 else str(tuple(round(each, 3) for each in face["axis"]))
        if "diameter" in face:
            return f"Ø{lengths([face['diameter'], face['length']], ' by ')} along {way}"
        return f"{number(face['area'] * LENGTH.shown(1.0, system) ** 2, 3)} {unit}², square to {way}"

    solids = [
        [
            str(solid["number"]),
            solid["name"],
            lengths(np.ptp(list(solid["extent"].values()), axis=1), " by "),
            lengths(np.mean(list(solid["extent"].values()), axis=1)),
        ]
        for solid in listing["solids"]
    ]
    faces = [
        [
            face["role"],
            " and ".join(str(picks[each]) for each in face["solids"]),
            shape(face),
            lengths(face["centre"]),
            number(GAP.shown(face["clearance"], system), 3),
        ]
        for face in listing["faces"]
    ]
    titles = ["May be a", "Between", f"Size [{unit}]", f"Centre [{unit}]", f"Clearance [{typeset(GAP.unit(system))}]"]
    note = (
        "A clearance is across the gap, so a fit's interference on its diameter is minus twice that. A film that is "
        "drawn with no clearance shows as a fit or a seat. Cones and spheres are not looked at."
    )
    blocks: list[Table | str] = [
        Table(["Solid", "Name", f"Size [{unit}]", f"Centre [{unit}]"], solids, 4),
        Table(["The keys of each part"], list(_proposed_parts(listing)), 1),
    ]
    if faces:
        blocks[1:1] = [Table(titles, faces, 4), note]
    return Section(f"Solids of {file}", blocks, printed=True)
