"""Making the solids of a drawing share the faces where they touch, inside the helper process."""

import itertools
from typing import Any, NamedTuple

import numpy as np

Entity = tuple[int, int]


class Misfit(NamedTuple):
    """Two solids that meet with the interference or the play of a fit."""

    bodies: tuple[str, str]
    overlap: float  # across their faces, in the file's unit; below zero for play
    is_round: bool  # whether those faces are


def _largest_misfit(diagonal: float, unit: float) -> float:
    """A fit has up to a thousandth of its diameter in play or interference."""
    return min(max(5e-5 / unit, 5e-4 * diagonal), 2e-3 * diagonal)


def _overlap(model: Any, first: Entity, second: Entity) -> tuple[float, bool]:
    """The mean thickness of what two solids have in common, and whether most of that lies between round faces."""
    occ = model.occ
    copies = occ.copy([first, second])
    common = occ.intersect(copies[:1], copies[1:])[0]
    if not common:
        return 0.0, False
    occ.synchronize()
    loops = occ.getSurfaceLoops if first[0] == 3 else occ.getCurveLoops
    sides = [(first[0] - 1, abs(side)) for _, tag in common for loop in loops(tag)[1] for side in loop]
    volume, area = (sum(occ.getMass(*each) for each in group) for group in (common, sides))
    largest = max(sides, key=lambda side: occ.getMass(*side))
    extent = np.ptp(np.reshape(model.getBoundingBox(*largest), (2, 3)), axis=0)
    is_round = model.getType(*largest) != "Plane" if first[0] == 3 else extent[0] < extent.max()  # x is the radius
    occ.remove(common, recursive=True)
    return float(2 * volume / area), bool(is_round)


def _misfits(model: Any, solids: list[Entity], names: list[str], unit: float) -> tuple[list[Misfit], list[str]]:
    """Each pair that meets and is not yet bonded, and the warnings about those that overlap by more than a fit."""
    boxes = np.array([model.getBoundingBox(*solid) for solid in solids]).reshape(-1, 2, 3)
    limit = _largest_misfit(float(np.linalg.norm(np.ptp(boxes.reshape(-1, 3), axis=0))), unit)
    sides = [set(model.getBoundary([solid], oriented=False)) for solid in solids]
    misfits = []
    notes = []
    for a, b in itertools.combinations(range(len(solids)), 2):
        if sides[a] & sides[b] or (boxes[[a, b], 0] - boxes[[b, a], 1]).max() > limit:
            continue
        overlap, is_round = _overlap(model, solids[a], solids[b])
        play = 0.0 if overlap else model.occ.getDistance(*solids[a], *solids[b])[0]
        if not 0 <= play <= limit:
            continue
        misfits.append(Misfit((names[a], names[b]), overlap * (overlap <= limit) - play, is_round))
        if overlap > limit:
            notes.append(
                f'the solids "{names[a]}" and "{names[b]}" overlap by {1e3 * unit * overlap:.3g} mm on average. They '
                "were joined into one piece."
            )
    return misfits, notes


def fragment(model: Any, solids: list[Entity], tools: list[Entity]) -> None:
    """Make some solids share the faces where they touch, and split those along some `tools`.

    The physical groups follow their entities.
    """
    dimension = solids[0][0]
    groups = [
        (dim, tag, model.getPhysicalName(dim, tag), model.getEntitiesForPhysicalGroup(dim, tag).tolist())
        for dim, tag in model.getPhysicalGroups()
        if dim >= dimension - 1
    ]
    in_groups = {(dim, entity) for dim, _, _, entities in groups for entity in entities}
    grouped = sorted(in_groups & set(model.occ.getEntities()) - set(solids))
    model.removePhysicalGroups()
    pieces = dict(zip(solids + grouped, model.occ.fragment(solids, grouped + tools)[1]))
    model.occ.synchronize()
    for dim, tag, name, entities in groups:
        own = {piece for entity in entities for _, piece in pieces.get((dim, entity), ())}
        model.addPhysicalGroup(dim, sorted(own), tag, name)


def bond(gmsh: Any, bodies: dict[int, str], unit: float) -> tuple[list[Misfit], list[str]]:
    """`bodies` names each solid. Gives the misfits and the warnings."""
    model = gmsh.model
    solids = [(model.getDimension(), tag) for tag in bodies]
    if len(solids) < 2 or not set(model.occ.getEntities()).issuperset(solids):
        return [], []
    misfits, notes = _misfits(model, solids, list(bodies.values()), unit)
    if misfits:
        gmsh.option.setNumber("Geometry.ToleranceBoolean", 1.5 * max(abs(each.overlap) for each in misfits))
        fragment(model, solids, [])
    model.occ.synchronize()
    return misfits, notes
