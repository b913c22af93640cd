"""Cutting a patch out of a face, so that a support can take it. This runs inside the helper process."""

from typing import Any

import numpy as np

from padflex.meshing.mesher.bonding import Entity, fragment
from padflex.meshing.picks import is_a_disc


def _region(model: Any, shapes: dict[str, Any], unit: float, is_a_section: bool) -> list[Entity]:
    """The solids within all of which the patch lies. A section has x for its radius, and y or z for its axis."""
    low, high = np.reshape(model.getBoundingBox(-1, -1), (2, 3))
    size = float(np.linalg.norm(high - low))
    axial = 1 if is_a_section and high[1] - low[1] > high[2] - low[2] else 2
    low = low - size
    high = high + size
    for letter, ends in shapes.get("box", {}).items():
        if letter not in shapes.get("plane", {}) and not (is_a_section and letter == "y"):
            axis = axial if letter == "z" else "xyz".index(letter)
            low[axis] = min(ends) / unit
            high[axis] = max(ends) / unit
    cylinder = shapes["cylinder"] if is_a_disc(shapes) else None
    if cylinder and is_a_section:
        high[0] = min(high[0], cylinder["diameter"] / 2 / unit)
    solids = [model.occ.addBox(*low, *(high - low))]
    if cylinder and not is_a_section:
        along = np.eye(3)["xyz".index(cylinder["axis"])]
        centre = np.array([cylinder.get("centre", {}).get(letter, 0.0) for letter in "xyz"]) / unit
        foot = centre + (low - centre) @ along * along
        solids.append(model.occ.addCylinder(*foot, *((high - low) * along), cylinder["diameter"] / 2 / unit))
    return [(3, tag) for tag in solids]


def cut_patch(model: Any, solids: list[Entity], faces: list[int], shapes: dict[str, Any], unit: float) -> None:
    """Split some `faces` along the edge of a pick's box or disc. The physical groups follow their entities."""
    occ = model.occ
    dimension = solids[0][0]
    patches = occ.copy([(dimension - 1, face) for face in faces])
    for solid in _region(model, shapes, unit, dimension == 2):
        if patches:
            patches = occ.intersect(patches, [solid])[0]
        else:
            occ.remove([solid], recursive=True)
    if patches:
        fragment(model, solids, patches)
    occ.synchronize()
