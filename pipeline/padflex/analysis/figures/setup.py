"""How a case's parts are meshed, loaded and held, without a solve."""

from typing import Any

import numpy as np

from padflex.case.model import Case
from padflex.errors import InputError
from padflex.meshing.cells import distortion, shape_quality
from padflex.meshing.resolution import Resolution
from padflex.parts.cache import PartCache
from padflex.parts.placed import PlacedPart
from padflex.solid.survey import survey
from padflex.solvers.numerics import numerics
from padflex.support.arrays import Indices

FREE, LAND_LOADED, RECESS_LOADED, HELD = range(4)


@numerics()
def placed_parts(case: Case, fineness: float, cache: bool) -> list[PlacedPart]:
    if not case.parts:
        raise InputError(f"{case.name}: has no parts to mesh. Add a [parts] table.")
    parts = PartCache(cache)
    return parts.parts(parts.with_drawn_outlines(case)[0], Resolution(fineness, fineness))


def roles(part: PlacedPart) -> Indices:
    """For each facet of the skin, what acts on most of it."""
    body = part.reduced.body
    weights = np.zeros((len(body.skin.facets), 4))
    for face in part.reduced.faces:
        loads = face.tractions
        in_recess = abs(loads.modes[:, face.basis.land_modes :]).sum(axis=1) > 0
        role = np.where(in_recess, RECESS_LOADED, LAND_LOADED)
        np.add.at(weights, (loads.spots.facet, role), np.linalg.norm(loads.forces, axis=1))
    weights[body.restraint.facets, HELD] = np.inf
    return weights.argmax(axis=1)


def setup_figures(part: PlacedPart) -> dict[str, Any]:
    """In SI, for one copy."""
    body = part.reduced.body
    mesh = part.reduced.body.source
    quality = shape_quality(mesh.points, mesh.cells)
    extent = dict(
        zip("rz" if mesh.revolved else "xyz", np.transpose([mesh.points.min(0), mesh.points.max(0)]).tolist())
    )
    if mesh.is_cut:
        extent = {axis: [-extent["r"][1], extent["r"][1]] for axis in "xy"} | {"z": extent["z"]}
    return {
        "side": "rotor" if part.on_rotor else "stator",
        "count": len(part.copies),
        "revolved": mesh.revolved,
        "elements_read": mesh.elements_read,
        "elements": len(mesh.cells),
        "order": int(body.element.maxdeg),
        "unknowns": 3 * body.count,
        "extent": extent,
        "volume": float(body.volumes.sum()),
        "mass": part.mass,
        "least_quality": float(quality.min()),
        "mean_quality": float(quality.mean()),
        "least_jacobian": float(distortion(mesh.points, mesh.cells).min()),
        "loaded_area": sum(float(np.linalg.norm(face.tractions.forces, axis=1).sum()) for face in part.reduced.faces),
        "held_area": float(body.facet_areas(body.restraint.facets)[1].sum()) if len(body.restraint.facets) else 0.0,
        "uncovered": max((face.uncovered for face in part.reduced.faces), default=0.0),
        "faces": [face.described() for face in survey(mesh)],
        "warnings": part.reduced.notes,
    }
