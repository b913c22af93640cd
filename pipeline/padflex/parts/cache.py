"""Meshing a case's parts, putting them in their places, and keeping them for the next operating point."""

import functools
import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from padflex.case.libraries.materials import Material
from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.case.tables.faces import Coordinates
from padflex.case.tables.parts import Part
from padflex.case.tables.placing import Placing
from padflex.errors import InputError, SetupError, suggest
from padflex.film.making import outlines_of
from padflex.meshing.mesh import Job, PartMesh, mesh_part
from padflex.meshing.resolution import Resolution
from padflex.parts.bolting import most_on_a_circle
from padflex.parts.fitting import Films, Fitting, Misplaced
from padflex.parts.mounting import mounted
from padflex.parts.placed import FittedPart, PlacedPart
from padflex.parts.plates import about, plate_centre
from padflex.parts.proposals import advice
from padflex.solid.part import ReducedPart
from padflex.solid.survey import DrawnFace
from padflex.support.arrays import Floats
from padflex.support.cache import digest

Kept = TypeVar("Kept")
_LOG = logging.getLogger(__name__)


class Anchor(NamedTuple):
    """A case whose parts' meshes are stretched to fit another, so that the figures change smoothly between them."""

    case: Case
    reach: float  # the greatest change of a dimension, over the mean of its two values


class PartCache:
    """Keeps the latest meshes and factorisations in memory, so that a change of load or modulus rebuilds nothing."""

    def __init__(self, use_cache: bool) -> None:
        self.use_cache = use_cache
        self._kept: OrderedDict[str, object] = OrderedDict()
        self._lock = threading.RLock()

    def _keep(self, key: str, build: Callable[[], Kept]) -> Kept:
        """What is kept under a key. It is built if there is none."""
        if key not in self._kept:
            self._kept[key] = build()
        self._kept.move_to_end(key)
        return cast(Kept, self._kept[key])

    def with_drawn_outlines(self, case: Case) -> tuple[Case, list[str]]:
        """The case with the outlines that its parts give, and the warnings about them."""
        drawn: dict[str, Any] = {name: each for name, each in case.bearings.items() if getattr(each, "drawn_in", None)}
        if not drawn:
            return case, []
        from padflex.parts.drawn_outlines import placing_with_an_outline, read_outline

        notes = []
        for name, bearing in drawn.items():
            part = case.parts[bearing.drawn_in]
            # One mesh level serves all, so that the outline does not change with it.
            job = Job(case.drawing(bearing.drawn_in), [], list(part.bodies), [], 1.0, Placing.of(part.turn, part.move))
            with self._lock:
                try:
                    mesh = self._keep(job.key, functools.partial(mesh_part, job, self.use_cache))
                except KeyProblem as problem:
                    raise _setup_error(case, bearing.drawn_in, problem) from None
                try:
                    sketch, doubts = self._keep(
                        digest(job.key, bearing.outline_inputs), functools.partial(read_outline, bearing, mesh)
                    )
                    drawn[name] = bearing.with_drawing(sketch)
                except KeyProblem as problem:
                    message = f"{case.name}: bearings.{name}.{problem.key}: {problem}"
                    if problem.key == "drawn_in" and (placing := placing_with_an_outline(bearing, mesh)):
                        message += f'\nPart "{bearing.drawn_in}" fits with: {advice(placing, part)}'
                    raise InputError(message) from None
            notes += [f'Bearing "{name}": {doubt}' for doubt in doubts]
        case = case.model_copy(update={"bearings": case.bearings | drawn})
        try:
            case.check_feeds()
        except KeyProblem as problem:
            raise InputError(f"{case.name}: {problem.key}: {problem}") from None
        return case, notes

    def parts(
        self, case: Case, resolution: Resolution, anchor: Anchor | None = None, may_vibrate: bool = True
    ) -> list[PlacedPart]:
        """Mesh, fit and mount all the parts of a case, or take them as they were kept. Raises InputError."""
        films = outlines_of(case)
        by_name: dict[str, FittedPart] = {}
        with self._lock:
            for name in sorted(
                case.parts, key=lambda name: -len(case.hosts_of(name)) * case.parts[name].has_a_contact_seat
            ):
                guests = [part for part in by_name.values() if part.table.host == name]
                try:
                    by_name[name] = self._fitted(case, name, films, resolution, anchor, guests)
                except KeyProblem as problem:
                    raise _setup_error(case, name, problem) from None
                finally:
                    drawn = sum(bool(getattr(each, "drawn_in", None)) for each in case.bearings.values())
                    uses = 2 if case.travel is None else 3  # of a part: its mesh, its body, its place on a travel
                    while len(self._kept) > uses * (len(case.parts) + drawn + 1):
                        self._kept.popitem(last=False)
            fitted = [by_name[name] for name in case.parts]
            placed = mounted(case, self._travelled(case, fitted, films, resolution), films, may_vibrate)
        _check_one_part_a_side(case, placed, films)
        return placed

    def placing_for(self, case: Case, name: str, faces: Sequence[DrawnFace], side: int) -> Placing | None:
        """One that puts one of some faces of a part on its film: with `side` 1 as the rotor, and -1 as the stator."""
        films = outlines_of(case)
        try:
            mesh = mesh_part(_job(case, name, films, Resolution.of("coarse")), self.use_cache)
            return _fitting(case, name, films, mesh, 0.7).placing_that_fits(mesh, faces, side)
        except KeyProblem as problem:
            raise _setup_error(case, name, problem) from None

    def _fitted(
        self,
        case: Case,
        name: str,
        films: Films,
        resolution: Resolution,
        anchor: Anchor | None,
        guests: Sequence[FittedPart],
    ) -> FittedPart:
        """One part, meshed and facing its films. Raises KeyProblem."""
        part = case.parts[name]
        fineness = resolution.solid
        rims = [rim for guest in guests for rim in _rims(guest, fineness)]
        job = replace(_job(case, name, films, resolution), rims=rims)
        if anchor and name in anchor.case.parts:
            like = replace(_job(anchor.case, name, outlines_of(anchor.case), resolution), rims=rims)
            job = replace(job, like=like) if _is_within_reach(job, like, anchor.reach) else job
        _LOG.info('Meshing part "%s"', name)
        mesh = self._keep(job.key, lambda: mesh_part(job, self.use_cache))
        fitting = _fitting(case, name, films, mesh, fineness)
        drawn, copies = fitting.layout(mesh)
        key = digest(mesh.key, fitting.elasticity, fitting.mounts, drawn, fineness, fitting.bolts)
        try:
            reduced = self._keep(key, lambda: ReducedPart(*fitting.fitted(mesh), key, self.use_cache))
        except KeyProblem as problem:
            raise (fitting.with_advice(mesh, problem) if part.is_own_file else problem) from None
        return FittedPart(name, part, reduced, fitting.materials, copies, np.zeros(3))

    def _travelled(self, case: Case, parts: list[FittedPart], films: Films, resolution: Resolution) -> list[FittedPart]:
        """The parts with the rotor at its travel. The films stay put, so their plain sides move past them."""
        if (travel := case.travel) is None or not travel.any():
            return parts
        plain_side = -1 if case.has_travelling_films else 1
        roots = {name: [name, *case.hosts_of(name)][-1] for name in case.parts}
        sides = {roots[part.name]: face.side for part in parts for face in part.reduced.faces}
        moved = []
        for part in parts:
            side = sides.get(roots[part.name])
            fitting = _fitting(case, part.name, films, part.reduced.body.source, resolution.solid)
            try:
                moved.append(self._moved(part, fitting, plain_side * travel) if side == plain_side else part)
            except KeyProblem as problem:
                fault = f'part "{part.name}" does not reach so far, or is in the way: {problem}'
                raise InputError(f"{case.name}: operation.travel: {fault}") from None
        return moved

    def _moved(self, part: FittedPart, fitting: Fitting, shift: Floats) -> FittedPart:
        """On the same body, which is factorised once for all places. Raises KeyProblem."""
        copy, *others = part.copies
        if others:
            raise KeyProblem(
                "travel", "it stands for several pads, and the pads do not travel. Draw the rail as one part."
            )
        at_rest = part.reduced
        moved = replace(copy, shift=copy.shift + shift)
        drawn = [
            replace(face.film, surface=face.film.surface.shifted(-shift @ copy.rotation)) for face in at_rest.faces
        ]
        key = digest(at_rest.key, drawn)

        def reduced() -> ReducedPart:
            return ReducedPart(
                at_rest.body, fitting.faces(at_rest.body, drawn, moved), key, self.use_cache, is_passing=True
            )

        return replace(part, reduced=self._keep(key, reduced), copies=(moved,), travel=shift)


def _fitting(case: Case, name: str, films: Films, mesh: PartMesh, fineness: float) -> Fitting:
    part = case.parts[name]
    faced = [index for index, (bearing, _) in enumerate(films) if bearing in part.bearings]
    travels = any(case.bearings[bearing].travels for bearing in part.bearings[:1])
    bolts = most_on_a_circle(case.bolts_of(name).values())
    return Fitting(part, _materials(part, mesh), films, faced, fineness, travels, plate_centre(case, name), bolts)


def _job(case: Case, name: str, films: Films, resolution: Resolution) -> Job:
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
    )


def _rims(guest: FittedPart, fineness: float) -> Iterator[tuple[float, ...]]:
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


def _is_within_reach(job: Job, like: Job, reach: float) -> bool:
    """Whether the mesh of `like` may be stretched to the dimensions of `job`."""
    if job.drawing.is_mesh or job.drawing.files != like.drawing.files or job.request == like.request:
        return False
    own, theirs = (np.hstack([0, *(value for _, value in each.drawing.constants)]) for each in (job, like))
    return own.shape == theirs.shape and bool(
        np.all(np.abs(own - theirs) <= reach * (np.abs(own) + np.abs(theirs)) / 2)
    )


def _setup_error(case: Case, name: str, problem: KeyProblem) -> InputError:
    """The error for a part that cannot be meshed or does not fit, with its key in the case."""
    file = f"{case.parts[name].geometry}: " if problem.key in ("geometry", "held", "cooling") else ""
    message = f"{case.name}: parts.{name}.{problem.key}: {file}{problem}"
    return SetupError(message, {name: problem.figures}) if isinstance(problem, Misplaced) else InputError(message)


def _materials(part: Part, mesh: PartMesh) -> tuple[Material, ...]:
    """One for each bonded body of the mesh. Raises KeyProblem."""
    names = [name.lower() for name in mesh.body_names]
    for body in part.bodies:
        if body.lower() not in names:
            hint = "A stud needs dimensions.stud_length." if body == "stud" else suggest(body, filter(None, names))
            raise KeyProblem(f"bodies.{body}", f"the geometry has no body of that name. {hint}")
    given = {name.lower(): material for name, material in part.bodies.items()}
    return tuple(given.get(name, part.material) for name in names)


def _check_one_part_a_side(case: Case, parts: list[PlacedPart], films: Films) -> None:
    taken: dict[tuple[int, bool], str] = {}
    for part in parts:
        for index in (index for copy in part.copies for index in copy.films):
            other = taken.setdefault((index, part.on_rotor), part.name)
            if other != part.name:
                raise InputError(
                    f'{case.name}: parts.{part.name}.bearings: part "{other}" already fills the '
                    f'{"rotor" if part.on_rotor else "stator"}\'s side of "{films[index][0]}". Keep one of the two.'
                )
