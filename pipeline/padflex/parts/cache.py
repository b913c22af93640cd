"""Meshing a case's parts, putting them in their places, and keeping them for the next operating point."""

import functools
import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.case.tables.placing import Placing
from padflex.errors import InputError
from padflex.film.making import outlines_of
from padflex.meshing.mesh import Job, mesh_part
from padflex.meshing.resolution import Resolution
from padflex.parts.fitting import Films, Fitting, fitting_of, setup_error
from padflex.parts.mesh_jobs import is_within_reach, mesh_job, seat_rims
from padflex.parts.mounting import mounted
from padflex.parts.placed import FittedPart, PlacedPart
from padflex.parts.proposals import advice
from padflex.solid.part import ReducedPart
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

    def clear(self) -> None:
        """Give up all that is in memory."""
        with self._lock:
            self._kept.clear()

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
            placing = Placing.of(part.turn, part.move)
            fits = [fit.pair for fit in part.fits]
            drawing = case.drawing(bearing.drawn_in)
            job = Job(drawing, [], list(part.bodies), [], 1.0, placing, fits=fits, solids=part.solids)
            with self._lock:
                try:
                    mesh = self._keep(job.key, functools.partial(mesh_part, job, self.use_cache))
                except KeyProblem as problem:
                    raise setup_error(case, bearing.drawn_in, problem) from None
                try:
                    sketch, doubts = self._keep(
                        digest(job.key, bearing.outline_inputs), functools.partial(read_outline, bearing, mesh)
                    )
                    drawn[name] = bearing.with_drawing(sketch)
                except KeyProblem as problem:
                    message = f"{case.name}: bearings.{name}.{problem.key}: {problem}"
                    if problem.key == "drawn_in" and (better := placing_with_an_outline(bearing, mesh)):
                        message += f'\nPart "{bearing.drawn_in}" fits with: {advice(better, part)}'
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
                    raise setup_error(case, name, problem) from None
                finally:
                    drawn = sum(bool(getattr(each, "drawn_in", None)) for each in case.bearings.values())
                    uses = 2 if case.travel is None else 3  # of a part: its mesh, its body, its place on a travel
                    while len(self._kept) > uses * (len(case.parts) + drawn + 1):
                        self._kept.popitem(last=False)
            fitted = [by_name[name] for name in case.parts]
            placed = mounted(case, self._travelled(case, fitted, films, resolution), films, may_vibrate)
        _check_one_part_a_side(case, placed, films)
        return placed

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
        rims = [rim for guest in guests for rim in seat_rims(guest, fineness)]
        job = replace(mesh_job(case, name, films, resolution), rims=rims)
        if anchor and name in anchor.case.parts:
            like = replace(mesh_job(anchor.case, name, outlines_of(anchor.case), resolution), rims=rims)
            job = replace(job, like=like) if is_within_reach(job, like, anchor.reach) else job
        _LOG.info('Meshing part "%s"', name)
        mesh = self._keep(job.key, lambda: mesh_part(job, self.use_cache))
        fitting = fitting_of(case, name, films, mesh, fineness)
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
        sides = {case.root_of(part.name): face.side for part in parts for face in part.reduced.faces}
        moved = list(parts)
        for number, part in enumerate(parts):
            if sides.get(case.root_of(part.name)) != plain_side:
                continue
            fitting = fitting_of(case, part.name, films, part.reduced.body.source, resolution.solid)
            try:
                moved[number] = self._moved(part, fitting, plain_side * travel)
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
            """It is not stored, since the many places of one travel would crowd all else out of the cache."""
            faces = fitting.faces(at_rest.body, drawn, moved)
            return ReducedPart(at_rest.body, faces, key, use_cache=False, is_passing=True)

        return replace(part, reduced=self._keep(key, reduced), copies=(moved,), travel=shift)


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
