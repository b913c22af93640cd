"""Making the solids of a drawing share the faces where they touch, inside the helper process."""

import itertools
from typing import Any

import numpy as np

Entity = tuple[int, int]


def _largest_misfit(diagonal: float, unit: float) -> float:
    """A fit has up to a thousandth of its diameter in play or interference."""
    return min(max(5e-5 / unit, 5e-4 * diagonal), 2e-3 * diagonal)


def _overlap(occ: Any, first: Entity, second: Entity) -> float:
    """The mean thickness of what two solids have in common."""
    copies = occ.copy([first, second])
    common = occ.intersect(copies[:1], copies[1:])[0]
    if not common:
        return 0.0
    occ.synchronize()
    loops = occ.getSurfaceLoops if first[0] == 3 else occ.getCurveLoops
    sides = [(first[0] - 1, abs(side)) for _, tag in common for loop in loops(tag)[1] for side in loop]
    volume, area = (sum(occ.getMass(*each) for each in group) for group in (common, sides))
    occ.remove(common, recursive=True)
    return float(2 * volume / area)


def _misfits(model: Any, solids: list[Entity], names: list[str], unit: float) -> tuple[list[float], list[str]]:
    """The play or interference of each pair that meets and is not yet bonded, and the warnings about them."""
    boxes = np.array([model.getBoundingBox(*solid) for solid in solids]).reshape(-1, 2, 3)
    limit = _largest_misfit(float(np.linalg.norm(np.ptp(boxes.reshape(-1, 3), axis=0))), unit)
    sides = [set(model.getBoundary([solid], oriented=False)) for solid in solids]
    misfits = []
    notes = []
    for a, b in itertools.combinations(range(len(solids)), 2):
        if sides[a] & sides[b] or (boxes[[a, b], 0] - boxes[[b, a], 1]).max() > limit:
            continue
        overlap = _overlap(model.occ, solids[a], solids[b])
        play = 0.0 if overlap else model.occ.getDistance(*solids[a], *solids[b])[0]
        if not 0 <= play <= limit:
            continue
        pair = f'the solids "{names[a]}" and "{names[b]}"'
        size = f"{1e6 * unit * max(play, overlap):.3g} um"
        misfits.append(max(play, overlap * (overlap <= limit)))
        if overlap > limit:
            notes.append(
                f"{pair} overlap by {1e3 * unit * overlap:.3g} mm on average. They were joined into one piece."
            )
        elif overlap * unit > 1e-7:
            notes.append(f"{pair} overlap by {size}, and were bonded. The stress and strain of that fit are left out.")
        elif play * unit > 1e-7:
            notes.append(f"{pair} have a gap of {size}, and were bonded across it. A loose fit would be softer.")
    return misfits, notes


def bond(gmsh: Any, bodies: dict[int, str], unit: float) -> list[str]:
    """`bodies` names each solid. The physical groups follow their entities. Gives the warnings."""
    model = gmsh.model
    dimension = gmsh.model.getDimension()
    solids = [(dimension, tag) for tag in bodies]
    drawn = set(model.occ.getEntities())
    if len(solids) < 2 or not drawn.issuperset(solids):
        return []
    groups = [
        (dim, tag, model.getPhysicalName(dim, tag), model.getEntitiesForPhysicalGroup(dim, tag).tolist())
        for dim, tag in model.getPhysicalGroups()
        if dim >= dimension - 1
    ]
    misfits, notes = _misfits(model, solids, list(bodies.values()), unit)
    if misfits:
        grouped = sorted({(dim, entity) for dim, _, _, entities in groups for entity in entities} & drawn - set(solids))
        model.removePhysicalGroups()
        gmsh.option.setNumber("Geometry.ToleranceBoolean", 1.5 * max(misfits))
        pieces = dict(zip(solids + grouped, model.occ.fragment(solids, grouped)[1]))
        model.occ.synchronize()
        for dim, tag, name, entities in groups:
            own = {piece for entity in entities for _, piece in pieces.get((dim, entity), ())}
            model.addPhysicalGroup(dim, sorted(own), tag, name)
    model.occ.synchronize()
    return notes
