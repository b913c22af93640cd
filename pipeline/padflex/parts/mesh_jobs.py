"""What Gmsh is asked for, to mesh one part of a case."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from padflex.case.model import Case
from padflex.case.tables.faces import Coordinates
from padflex.case.tables.placing import Placing
from padflex.meshing.mesh import Job
from padflex.meshing.resolution import Resolution
from padflex.parts.fitting import Films
from padflex.parts.placed import FittedPart
from padflex.parts.plates import about, plate_centre


def mesh_job(case: Case, name: str, films: Films, resolution: Resolution) -> Job:
    """What Gmsh needs to mesh one part."""
    part = case.parts[name]
    outlines = [outline for bearing, outline in films if bearing in part.bearings]
    if part.is_drawn_upright:
        outlines = [replace(outline, surface=outline.surface.upright()) for outline in outlines]
    if any(centre := plate_centre(case, name)):
        outlines = about(centre, outlines)
    picks = [*part.cooling, *(load for load in case.placed.values() if load.part == name)]
    may_be_cut = part.is_own_file and not any(each.box for each in picks)  # a box may pick one side alone
    seats = [support for support in part.held if support.kind != "free"]
    placing = Placing.of(part.turn, part.move)
    spots = [spot[1:] for spot in resolution.hot_spots if spot[0] == name]
    return Job(
        case.drawing(name),
        seats,
        list(part.bodies),
        outlines,
        resolution.solid,
        placing,
        may_be_cut,
        spots,
        fits=[fit.pair for fit in part.fits],
        solids=part.solids,
        travel_axis=_track(case),
        bolts=[(*place, *row.axis, row.head) for row in case.bolts_of(name).values() for place in row.places],
    )


def seat_rims(guest: FittedPart, fineness: float) -> Iterator[tuple[float, ...]]:
    """Where the faces of a turned part's contact seat end. The pressure peaks there, in its host too."""
    body = guest.reduced.body
    if not (body.source.revolved and guest.table.has_a_contact_seat):
        return
    skin = body.skin
    facets = body.restraint.facets
    for face in np.unique(skin.drawn_faces[facets]):
        own = facets[skin.drawn_faces[facets] == face]
        _, first, uses = np.unique(skin.vertices[own], return_index=True, return_counts=True)
        for facet, end in zip(*np.divmod(first[uses == 1], 2)):
            x, y, z = guest.copies[0].placed(body.in_space(skin.nodes[own[facet], end][None]))[0]
            rim = np.hypot(x, y), z, 2 * fineness * skin.sizes[own[facet]]
            yield tuple(float(f"{each:.4g}") for each in rim)


def _track(case: Case) -> tuple[float, ...] | None:
    """The axis of the travel, if the case has one. It does not depend on how far that is, so neither do the meshes."""
    travel = case.operation.travel
    if not isinstance(travel, Coordinates):
        return None if travel is None else tuple(np.abs(case.travel_axis).round(6).tolist())
    return tuple(float(value is not None) for _, value in travel)


def is_within_reach(job: Job, like: Job, reach: float) -> bool:
    """Whether the mesh of `like` may be stretched to the dimensions of `job`."""
    if job.drawing.is_mesh or job.drawing.files != like.drawing.files or job.request == like.request:
        return False
    own, theirs = (np.hstack([0, *(value for _, value in each.drawing.constants)]) for each in (job, like))
    return own.shape == theirs.shape and bool(
        np.all(np.abs(own - theirs) <= reach * (np.abs(own) + np.abs(theirs)) / 2)
    )
