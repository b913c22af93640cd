"""Cutting a solid of revolution down to its section, inside the helper process.

A section resolves each chamfer and fillet with a few hundred triangles, where the solid would take many thousands of
tetrahedra and still be coarse at them.
"""

import math
from typing import Any

import numpy as np

from padflex.meshing.mesher.details import across, along
from padflex.support.arrays import Floats


def is_turned(model: Any, faces: list[int], frame: Floats, diagonal: float) -> bool:
    """Whether each face's surface is one of revolution. `frame` is the axis's origin, then its x, y and z."""
    for face in faces:
        places = across(model, face)
        points, normals = (
            values.reshape(-1, 3) for values in (model.getValue(2, face, places), model.getNormal(face, places))
        )
        if np.abs(np.sum(np.cross(frame[3], points - frame[0]) * normals, axis=1)).max() > 1e-6 * diagonal:
            return False
    return True


def cut_to_section(
    model: Any, bodies: dict[int, str], groups: dict[str, list[int]], frame: Floats, diagonal: float
) -> dict[str, list[int]]:
    """Leaves the section alone in the model, with its bodies named. Gives the curves of each group of faces.

    Raises ValueError where a group does not go all the way around.
    """
    occ = model.occ
    drawn = model.getEntities()
    outward = math.cos(1) * frame[1] + math.sin(1) * frame[2]  # clear of the seams
    middle = np.mean(np.reshape(model.getBoundingBox(-1, -1), (2, 3)), axis=0) - frame[0]
    foot = frame[0] + (middle @ frame[3]) * frame[3]
    corners = [
        occ.addPoint(*foot + diagonal * (r * outward + z * frame[3])) for r, z in ((0, -1), (1, -1), (1, 1), (0, 1))
    ]
    half_plane = occ.addPlaneSurface(
        [occ.addCurveLoop([occ.addLine(a, b) for a, b in zip(corners, np.roll(corners, -1))])]
    )
    pieces = [
        (name, piece)
        for solid, name in bodies.items()
        for piece in occ.intersect(occ.copy([(2, half_plane)]), occ.copy([(3, solid)]))[0]
    ]
    occ.remove([(2, half_plane)], recursive=True)
    joined = occ.fragment([piece for _, piece in pieces], [])[1] if len(pieces) > 1 else [[pieces[0][1]]]
    model.removePhysicalGroups()
    occ.synchronize()
    section = [piece for own in joined for piece in own]
    curves = sorted({abs(tag) for _, tag in model.getBoundary(section, combined=False, oriented=False)})
    points = {curve: model.getValue(1, curve, along(model, curve, 9)).reshape(-1, 3) for curve in curves}
    swept = {c: math.tau * occ.getMass(1, c) * float(np.mean((points[c] - frame[0]) @ outward)) for c in curves}

    def lies_on(curve: int, face: int) -> bool:
        return model.isInside(2, face, points[curve][4]) and np.allclose(
            model.getClosestPoint(2, face, points[curve][4])[0], points[curve][4], rtol=0, atol=1e-6 * diagonal
        )

    found = {name: [c for c in curves if any(lies_on(c, face) for face in faces)] for name, faces in groups.items()}
    for name, faces in groups.items():
        if not math.isclose(
            sum(swept[c] for c in found[name]), sum(occ.getMass(2, face) for face in faces), rel_tol=0.01
        ):
            raise ValueError(f'the faces of "{name}" do not go all the way around')
    occ.remove(sorted(drawn, reverse=True))
    occ.synchronize()
    for name in dict.fromkeys(bodies.values()):
        own = [tag for (other, _), tags in zip(pieces, joined) if other == name for _, tag in tags]
        model.addPhysicalGroup(2, own, name=name)
    return found
