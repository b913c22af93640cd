"""Where a built-in thrust plate lies: about the spin axis, or about the centre of its films."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from padflex.case.model import Case
from padflex.surfaces import Footprint, Plane


def films_centre(case: Case, part: str) -> tuple[float, float]:
    """The centre that a thrust plate's films share, in their own plane, if the rotor does not turn; else zero."""
    planes = [case.bearings[name].plane for name in case.parts[part].bearings]
    centres = {(plane.frame, plane.centre) for plane in planes if plane}
    if case.parts[part].geometry != "thrust_plate" or len(centres) != 1 or case.operation.speed:
        return 0.0, 0.0
    return centres.pop()[1]


def plate_centre(case: Case, part: str) -> tuple[float, float]:
    """In the films' plane. A plate that covers its films from the axis is a runner over pads, and stays there."""
    if not any(centre := films_centre(case, part)):
        return centre
    reach = 0.0
    for outline in (each for name in case.parts[part].bearings for each in case.bearings[name].films()):
        points = outline.surface.upright().points(*outline.samples)
        reach = max(reach, float(np.hypot(points[:, 0], points[:, 1]).max()))
    return (0.0, 0.0) if 2 * reach <= np.max(case.dimensions_of(part)["outer_diameter"]) * (1 + 1e-6) else centre


def about(centre: tuple[float, float], outlines: Sequence[Footprint]) -> list[Footprint]:
    """Flat films as a part that lies about `centre` meets them."""
    planes = [outline.surface for outline in outlines if isinstance(outline.surface, Plane)]
    moved = [replace(plane, centre=tuple(np.subtract(plane.centre, centre).round(12).tolist())) for plane in planes]
    return [replace(outline, surface=plane) for outline, plane in zip(outlines, moved)]
