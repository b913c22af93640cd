"""The forms of a film's two faces. That of the plain face passes over the film as the rotor turns or travels.

Such a form is a sum of waves. Each adds Re(shape exp(i order place)) to the gap, where the place is the rotor's angle
or its travel, and the order is a harmonic or a wavenumber. A rail may also slope.
"""

import cmath
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from padflex.case.bearings.base import BearingTable
from padflex.case.bearings.form_error import FormError
from padflex.case.reading.measured import MeasuredPoints
from padflex.case.schema import KeyProblem
from padflex.film.form_error import FaceForm, Reading
from padflex.film.traces import Trace
from padflex.support.arrays import Floats
from padflex.surfaces import Footprint, Plane


class Passing(NamedTuple):
    """How the forms that pass over a film count: with their mean, or as they lie with the rotor at its `travel`."""

    is_averaged: bool
    travel: Floats  # along x, y and z


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except KeyProblem as problem:
        raise KeyProblem(f"{key}.{problem.key}", str(problem)) from None


def travel_axis(film: Footprint) -> Floats:
    """Where a flat film's length runs, or a journal's axis."""
    return np.array(film.surface.frame[0]) if isinstance(film.surface, Plane) else np.eye(3)[2]


@dataclass(frozen=True, eq=False)
class Lobed:
    """A rotor's form, which turns with it."""

    face: FaceForm
    turns = True

    @cached_property
    def _harmonics(self) -> list[Trace]:
        return self.face.reading.trace.harmonics() if self.face.reading else []

    def at(self, u: Floats, v: Floats) -> Floats:
        return self.face.at(u, v)

    def wave(self, order: float, u: Floats, v: Floats) -> Floats:
        """The complex shape of one harmonic."""
        places = self.face.polar(self.face.film, u, v)
        lobes = sum(
            size * np.exp(-1j * count * angle) for count, size, angle in self.face.form.all_lobes if count == order
        )
        measured = self._harmonics[int(order)].at(places.values) if order < len(self._harmonics) else 0.0
        return np.conj((lobes * places.reach + measured) * np.exp(1j * order * places.values["angle"]))

    @cached_property
    def amplitudes(self) -> dict[float, float]:
        """The greatest of each harmonic."""
        found = {float(order): float(np.abs(own.values).max()) for order, own in enumerate(self._harmonics) if order}
        for count, _, _ in self.face.form.all_lobes:
            found[count] = float(np.abs(self.wave(count, *self.face.film.samples)).max())
        return found

    def mean(self, u: Floats, v: Floats) -> Floats:
        return self.face.taper_gap(u, v) + self.wave(0, u, v).real

    def least(self, u: Floats, v: Floats) -> Floats:
        """Over a turn. Its deepest trough is taken to pass everywhere."""
        angles = np.linspace(0, math.tau, 721)
        lobes = sum(
            (size * np.cos(count * (angles - angle)) for count, size, angle in self.face.form.all_lobes), 0 * angles
        )
        values = self.face.reading.trace.values if self.face.reading else np.zeros(1)
        about_mean = values - values.mean(axis=0) if len(self._harmonics) > 1 else 0 * values
        return self.mean(u, v) + lobes.min() + about_mean.min()


@dataclass(frozen=True, eq=False)
class Rail:
    """Waves, or a table along the travel. Its places count from the machine's origin."""

    form: FormError
    film: Footprint
    sense: int  # +1 where the pad travels along the rail, and -1 where the rail travels over the pad
    table: tuple[Floats, Floats] | None  # places that rise, and their deviations
    travel: float  # of the rotor, where `at` gives the form
    turns = False

    def places(self, u: Floats, v: Floats) -> Floats:
        return self.film.surface.points(u, v) @ travel_axis(self.film)

    def at(self, u: Floats, v: Floats) -> Floats:
        """Raises KeyProblem if the travel takes some of the places off the table."""
        places = self.places(u, v) + self.sense * self.travel
        if self.table and self.travel and not self.table[0][0] <= places.min() <= places.max() <= self.table[0][-1]:
            raise KeyProblem("table", "ends before the pad does, at this operation.travel. Travel less far.")
        waves = (
            each.amplitude * np.cos(math.tau * (places - each.crest) / each.wavelength) for each in self.form.waves
        )
        return sum(waves, np.interp(places, *self.table) if self.table else 0 * places)

    def mean(self, u: Floats, v: Floats) -> Floats:
        return 0 * u + (np.trapezoid(*self.table[::-1]) / np.ptp(self.table[0]) if self.table else 0.0)

    def least(self, u: Floats, v: Floats) -> Floats:
        return (
            0 * u + (self.table[1].min() if self.table else 0.0) - sum(abs(each.amplitude) for each in self.form.waves)
        )

    @property
    def slope(self) -> float:
        """How much the gap opens in a unit of travel, by the line through the table's ends."""
        if not self.table:
            return 0.0
        places, deviations = self.table
        return self.sense * float(deviations[-1] - deviations[0]) / float(np.ptp(places))

    @cached_property
    def _waves(self) -> dict[float, complex]:
        """By wavenumber k, the c of each wave Re(c exp(i k place)). Beside its slope, a table is a sum of sines."""
        cosines = [(math.tau / each.wavelength, each.amplitude, each.crest) for each in self.form.waves]
        if self.table:
            start, *_, end = self.table[0]
            count = max(4096, 2 * len(self.table[0]))
            samples = np.interp(np.linspace(start, end, count + 1), *self.table)
            sines = scipy.fft.dst((samples - np.linspace(samples[0], samples[-1], count + 1))[1:-1], type=1) / count
            numbers = math.pi * np.arange(1, count) / (end - start)
            cosines += zip(numbers.tolist(), sines.tolist(), (start + math.pi / 2 / numbers).tolist())
        waves: dict[float, complex] = {}
        for number, amplitude, crest in cosines:
            order = float(f"{number:.12g}")
            waves[order] = waves.get(order, 0) + cmath.rect(amplitude, -number * crest)
        return waves

    @property
    def amplitudes(self) -> dict[float, float]:
        """By wavenumber."""
        return {order: abs(own) for order, own in self._waves.items()}

    def wave(self, order: float, u: Floats, v: Floats) -> Floats:
        """The complex shape of one wave."""
        shape = self._waves.get(order, 0) * np.exp(1j * order * self.places(u, v))
        return shape if self.sense > 0 else shape.conj()


@lru_cache(maxsize=32)
def _rail_reading(points: MeasuredPoints, along: str, across: str | None, remove_mean: bool) -> Reading:
    columns = {name: points.places[name] for name in (along, across) if name}
    return Reading.of(points, columns, remove_mean)


def _rail_in(form: FormError, film: Footprint, of_rotor: bool) -> tuple[Reading, tuple[Floats, Floats]] | None:
    """A table as a rail's, with its places and deviations under the middle of a film; None if it is no rail's.

    A stator's table is the pad's own, unless it reaches far beyond the pad. So is a rotor's that runs across the pad.
    """
    points = form.measured
    surface = film.surface
    axis = travel_axis(film)
    if not points or not isinstance(surface, Plane) or points.places.keys() & {"angle", "radius"}:
        return None
    nearest = int(np.abs(axis).argmax())
    along = "travel" if "travel" in points.places else "xyz"[nearest]
    if along not in points.places or not np.ptp(points.places[along]):
        return None
    length, width = (film.size, film.size) if surface.angular else (np.ptp(film.u_edges), np.ptp(film.v_edges))
    across = surface.axis_name(1)
    has_lines = across in points.places and np.ptp(points.places[across]) > width / 8
    if (has_lines or not of_rotor) and np.abs(points.places[along]).max() <= 0.75 * length * 1.001:
        return None
    reading = _rail_reading(points, along, across if has_lines else None, bool(form.remove_mean))
    places = reading.trace.lines[along]
    middle = film.middle if not surface.angular else surface.origin
    under = {along: places} | ({across: np.full(len(places), middle["xyz".index(across)])} if has_lines else {})
    order = 1 if axis[nearest] > 0 else -1
    return reading, (order * places[::order], reading.trace.at(under)[::order])


class Forms:
    """The errors of form of a bearing's two faces, on one of its films. Making them raises KeyProblem.

    Those that are `steady` stay where they are on the film. Those that are `passing` move over it as the rotor does.
    """

    def __init__(self, bearing: BearingTable, film: Footprint, counts: Passing) -> None:
        self.is_averaged = counts.is_averaged
        self._travel = float(counts.travel @ travel_axis(film))
        self.steady: dict[str, FaceForm] = {}
        self.passing: list[tuple[str, Lobed | Rail]] = []
        self.doubts: list[str] = []  # the warnings about how they were read
        for key, form in bearing.forms.items():
            with _under(key):
                self._add(bearing, film, key, form)

    def _add(self, bearing: BearingTable, film: Footprint, key: str, form: FormError) -> None:
        of_rotor = key == "rotor_form_error"
        is_plain = of_rotor != bearing.travels
        if form.waves and not is_plain:
            other = "form_error" if of_rotor else "rotor_form_error"
            raise KeyProblem("waves", f"are those of a rail, and this is the pad's face. Put them in {other}.")
        reading, table = (is_plain and _rail_in(form, film, of_rotor)) or (None, None)
        if table or form.waves:
            self.passing.append((key, Rail(form, film, -1 if of_rotor else 1, table, self._travel)))
        if reading:
            self.doubts += [
                f"{reading.points.file} {own}" for own in reading.doubts(form, bearing.clearance, np.zeros(0))
            ]
        columns = form.measured.places.keys() if form.measured and not table else set()
        is_round = columns & {"angle", "radius"} or (film.surface.angular and columns >= {"x", "y"})
        turns = of_rotor and is_plain and bool(form.all_lobes or is_round)
        face = FaceForm(form, film, turns, with_table=not table)
        self.doubts += face.doubts(bearing.clearance, turns)
        if turns:
            self.passing.append((key, Lobed(face)))
        else:
            self.steady[key] = face

    def _steady_gap(self, u: Floats, v: Floats) -> Floats:
        return sum((face.at(u, v) for face in self.steady.values()), np.zeros(u.shape))

    def gap(self, u: Floats, v: Floats) -> Floats:
        """What they add to the gap at some places. Raises KeyProblem."""
        gap = self._steady_gap(u, v)
        for key, form in self.passing:
            with _under(key):
                gap = gap + (form.mean(u, v) if self.is_averaged else form.at(u, v))
        return gap

    def check_open(self, u: Floats, v: Floats, clearance: float) -> None:
        """Raise KeyProblem if they would close the gap at some places, at any time."""
        least = sum((form.least(u, v) for _, form in self.passing), self._steady_gap(u, v))
        if -least.min() > 0.95 * clearance:
            keys = [*(key for key, _ in self.passing), *self.steady]
            raise KeyProblem(keys[0], "closes the gap. Check its size and unit, or widen the clearance.")
