"""Reading a film's outline and its recesses from the part in which they are drawn."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from shapely.affinity import translate

from padflex.case.bearings.outlined import Outlined
from padflex.case.schema import KeyProblem
from padflex.case.tables.placing import Placing
from padflex.meshing.mesh import PartMesh
from padflex.parts.fitting import MOST_PLACINGS
from padflex.parts.proposals import placings
from padflex.solid.faces import NotFacing
from padflex.solid.openings import DrawnFilm, Opening
from padflex.solid.survey import DrawnFace, survey
from padflex.surfaces.shaped import Area, Patch, Sketch, merged


def _place(bearing: Outlined, area: Area) -> str:
    """In the case's coordinates."""
    point = area.centroid if area.contains(area.centroid) else area.representative_point()
    first, second = np.divide([point.x, point.y], bearing.scale) + bearing.origin
    lead = (
        f"{round(math.degrees(first), 1) + 0.0:g} deg"
        if bearing.surface.angular
        else f"{round(1e3 * first, 1) + 0.0:g} mm"
    )
    return f'["{lead}", "{round(1e3 * second, 1) + 0.0:g} mm"]'


def _marked(bearing: Outlined, key: str, openings: list[Opening], period: float) -> list[int]:
    found = []
    for number, place in enumerate(getattr(bearing, key)):
        x, y = np.subtract(place, bearing.origin) * bearing.scale
        hits = [
            k
            for k, each in enumerate(openings)
            if shapely.intersects_xy(each.area, x + period * np.arange(-2, 3), y).any()
        ]
        if not hits:
            raise KeyProblem(f"{key}.{number}", "lies in no opening that the part's lands enclose. Move it into one.")
        found += hits
    return found


def _in_order(openings: list[Opening], lands: Area, period: float) -> list[Opening]:
    """Counter-clockwise from the first axis, after any in the middle; around a journal, and then along it."""
    centre = lands.centroid
    slack = 1e-3 * math.sqrt(lands.area)

    def rank(opening: Opening) -> tuple[float, float]:
        own = opening.area.centroid
        if period:
            return round((own.x / period + 1e-3) % 1, 3), own.y
        away = complex(own.x - centre.x, own.y - centre.y)
        return round((np.angle(away) + 0.01) % math.tau, 2) if abs(away) > 20 * slack else -1, opening.area.bounds[2]

    return sorted(openings, key=rank)


def read_outline(bearing: Outlined, mesh: PartMesh) -> tuple[Sketch, list[str]]:
    """With the warnings for each opening whose use is a guess. Raises KeyProblem."""
    if mesh.revolved:
        raise KeyProblem("drawn_in", "that part is a section, and an outline is read from a solid. Give the shapes.")
    surface = bearing.surface.moved(0.0, tuple(np.multiply(bearing.origin, bearing.scale)))
    window = bearing.extent()
    try:
        face = DrawnFilm(mesh, surface, 1 if bearing.travels else -1)
        lands, openings = face.within(window.area if window else None)
    except NotFacing as reason:
        raise KeyProblem("drawn_in", f'part "{bearing.drawn_in}": {reason}') from None
    typed = bearing.sketch(Patch.of(lands))
    openings = _in_order(openings, lands, face.period)
    feed_holes = merged(typed.holes)
    drilled = [each.area for each in openings if each.area.intersects(feed_holes) and not each.is_a_pocket]
    openings = [each for each in openings if not any(each.area is own for own in drilled)]
    fed, drained = (_marked(bearing, key, openings, face.period) for key in ("recess_at", "drain_at"))
    if both := set(fed) & set(drained):
        raise KeyProblem(
            "drain_at", f"marks the opening at {_place(bearing, openings[both.pop()].area)}, as recess_at does."
        )
    guessed = [k for k in range(len(openings)) if k not in fed + drained]
    pockets = [openings[k] for k in [*dict.fromkeys(fed), *(k for k in guessed if openings[k].is_a_pocket)]]
    recesses = [
        Patch.of(each.area, each.depth or bearing.pocket_depth or math.sqrt(each.area.area), f"drawn_in (recess {k})")
        for k, each in enumerate(pockets)
    ]
    wetted = [
        translate(area, k * face.period) for area in (*(each.area for each in pockets), *drilled) for k in (-1, 0, 1)
    ]
    outline = shapely.union_all([lands, *wetted]).buffer(1e-8, join_style="mitre").simplify(2e-8)
    if face.period and np.ptp(lands.bounds[::2]) > face.period:
        outline = outline.intersection(shapely.box(-face.period / 2, -1e3, face.period / 2, 1e3))

    notes = []
    if holes := [_place(bearing, openings[k].area) for k in guessed if not openings[k].is_a_pocket]:
        notes.append(f"the holes at {', '.join(holes)} are taken to drain. List each in drain_at, or in recess_at.")
    depths = {round(each.depth / face.flatness / 5) for each in pockets}
    for each in (openings[k] for k in guessed if openings[k].is_a_pocket):
        if each.floored < 0.7 or (len(pockets) > 1 and (each.area.interiors or len(depths) > 1)):
            notes.append(
                f"the opening at {_place(bearing, each.area)} is taken for a recess. List it in recess_at, or in "
                "drain_at if it drains."
            )
    return replace(typed, outline=Patch.of(outline, 0.0, "drawn_in"), recesses=recesses), notes


def placing_with_an_outline(bearing: Outlined, mesh: PartMesh, chosen: Sequence[DrawnFace] = ()) -> Placing | None:
    """A turn and a move of a part with which it gives a bearing its outline and its feeds, if one is found.

    If some faces are `chosen`, the outline is read from one of these.
    """
    untried = placings(survey(mesh), bearing.surface, 1 if bearing.travels else -1, chosen=chosen)
    for placing in itertools.islice(dict.fromkeys(untried), MOST_PLACINGS):
        with suppress(KeyProblem):
            bearing.with_drawing(read_outline(bearing, mesh.placed_anew(placing))[0])
            return placing
    return None
