"""Seeded bushings, shafts and pads as a designer draws them: with chamfers, fillets, feed holes and press fits."""

import math
import random

import gmsh

from builders import bearing, case
from formats import drawn


def turned(rng, corners, broken):
    """A profile of (r, z) corners swept about z. Each of the `broken` corners gets a chamfer or a fillet."""
    occ, curves, ends = gmsh.model.occ, [], []
    for place, (r, z) in enumerate(corners):
        if place not in broken:
            ends.append([occ.addPoint(r, 0, z)] * 2)
            continue
        size = rng.choice([0.2, 0.3, 0.5, 1.0])
        steps = []
        for other in (corners[place - 1], corners[(place + 1) % len(corners)]):
            steps.append([size * (b - a) / math.dist((r, z), other) for a, b in zip((r, z), other)])
        ends.append([occ.addPoint(r + dr, 0, z + dz) for dr, dz in steps])
        if rng.random() < 0.6:
            curves.append(occ.addLine(*ends[-1]))
        else:
            centre = occ.addPoint(r + steps[0][0] + steps[1][0], 0, z + steps[0][1] + steps[1][1])
            curves.append(occ.addCircleArc(ends[-1][0], centre, ends[-1][1]))
            occ.remove([(0, centre)])
    arcs, loop = iter(curves), []
    for place, (first, last) in enumerate(ends):
        loop += [next(arcs)] if first != last else []
        loop.append(occ.addLine(last, ends[(place + 1) % len(ends)][0]))
    section = occ.addPlaneSurface([occ.addCurveLoop(loop)])
    solid = [entity for entity in occ.revolve([(2, section)], 0, 0, 0, 0, 0, 1, math.tau) if entity[0] == 3]
    occ.remove([(2, section)], recursive=True)
    return solid


def some(rng, corners):
    return rng.sample(corners, rng.randint(1, len(corners)))


def journal(radius, length, recesses):
    sizes = {"diameter": f"{2 * radius} mm", "length": f"{length} mm", "recess_length": f"{0.6 * length} mm"}
    return bearing("journal", **sizes, recesses=recesses, recess_arc=f"{240 / recesses} deg", recess_depth="1 mm")


def bushing(rng):
    occ, bore, recesses = gmsh.model.occ, rng.choice([15, 25, 40, 60]), rng.choice([3, 4, 6])
    outside, half = round(bore * rng.uniform(1.4, 1.9)), round(bore * rng.uniform(0.7, 1.2))
    liner = bore + 4 if rng.random() < 0.4 else 0
    corners = [(liner or bore, -half), (outside, -half), (outside, half), (liner or bore, half)]
    solids = turned(rng, corners, some(rng, [1, 2] if liner else [0, 1, 2, 3]))
    if liner:
        pressed = liner + rng.choice([0, 0.005, 0.01, 0.02])
        solids += turned(rng, [(bore, -half), (pressed, -half), (pressed, half), (bore, half)], some(rng, [0, 3]))
    cuts, pockets, hole = [], rng.random() < 0.6, rng.choice([0, 1.5, 3])
    for recess in range(recesses):
        angle, arc = math.tau * recess / recesses, math.radians(240 / recesses)
        if pockets:
            cuts.append((3, occ.addCylinder(0, 0, -0.6 * half, 0, 0, 1.2 * half, bore + 1, angle=arc)))
            occ.rotate(cuts[-1:], 0, 0, 0, 0, 0, 1, angle - arc / 2)
        if hole:
            cuts.append((3, occ.addCylinder(bore / 2, 0, 0, outside, 0, 0, hole / 2)))
            occ.rotate(cuts[-1:], 0, 0, 0, 0, 0, 1, angle)
    for solid in solids if cuts else ():
        occ.cut([solid], occ.copy(cuts))
    occ.remove(cuts, recursive=True)
    return journal(bore, 2 * half, recesses), {"cylinder": {"diameter": f"{2 * outside} mm"}}


def shaft(rng):
    radius = rng.choice([15, 25, 40])
    half, neck, bore = round(radius * rng.uniform(1, 1.6)), round(0.7 * radius), rng.choice([0, round(0.3 * radius)])
    corners = [
        (bore, -half),
        (radius, -half),
        (radius, half),
        (neck, half),
        (neck, half + radius),
        (bore, half + radius),
    ]
    solid = turned(rng, corners, some(rng, [1, 2, 3, 4]))
    if rng.random() < 0.4:
        gmsh.model.occ.cut(
            solid, [(3, gmsh.model.occ.addCylinder(0, -radius, half + radius / 2, 0, 2 * radius, 0, 1.5))]
        )
    return journal(radius, 1.6 * half, 4), {"plane": {"z": f"{half + radius} mm"}}


def pad(rng):
    occ, radius, hole = gmsh.model.occ, rng.choice([20, 35, 60, 100]), rng.choice([0, 1, 2.5])
    thickness, recess = round(radius * rng.uniform(0.4, 0.8)), 0.6 * radius
    if rng.random() < 0.6:
        corners = [(hole, -thickness), (radius, -thickness), (radius, 0), (recess, 0), (recess, -2.5), (hole, -2.5)]
        turned(rng, corners, some(rng, [1, 2, 3, 4]))
        sizes = {"outer_diameter": f"{2 * radius} mm", "recess_diameter": f"{2 * recess} mm"}
        return bearing("circular", **sizes, recess_depth="2.5 mm"), {"plane": {"z": f"{-thickness} mm"}}
    block = occ.addBox(-1.5 * radius, -radius, -thickness, 3 * radius, 2 * radius, thickness)
    edges, size = [tag for _, tag in occ.getEntities(1)], rng.choice([0.2, 0.5, 1.0])
    if rng.random() < 0.5:
        block = occ.fillet([block], edges, [size])
    else:
        occ.synchronize()
        block = occ.chamfer([block], edges, [gmsh.model.getAdjacencies(1, edge)[0][0] for edge in edges], [size])
    floor = occ.addRectangle(-1.1 * radius, -recess, -2, 2.2 * radius, 2 * recess, roundedRadius=rng.choice([0, 2]))
    cuts = [entity for entity in occ.extrude([(2, floor)], 0, 0, 5) if entity[0] == 3]
    occ.cut(
        block, cuts + [(3, occ.addCylinder(0, 0, -2 * thickness, 0, 0, 3 * thickness, hole)) for _ in range(hole > 0)]
    )
    sizes = {"length": 3 * radius, "width": 2 * radius, "recess_length": 2.2 * radius, "recess_width": 2 * recess}
    film = bearing("rectangular", **{key: f"{size} mm" for key, size in sizes.items()})
    return film, {"plane": {"z": f"{-thickness} mm"}}


def drawn_case(seed, folder):
    with drawn():
        gmsh.clear()
        film, held = (bushing, shaft, pad)[seed % 3](random.Random(seed))
        gmsh.model.occ.synchronize()
        gmsh.write(str(folder / f"{seed}.step"))
    part = {"geometry": f"{seed}.step", "bearings": ["main"], "material": "steel", "held": held}
    return case(film, part, folder=folder)
