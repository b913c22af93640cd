"""The forms of a film's two faces. That of the plain face passes over the film as the rotor turns or travels.

Such a form is a sum of waves. Each adds Re(shape exp(i order place)) to the gap, where the place is the rotor's angle
or its travel, and the order is a harmonic or a wavenumber.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from padflex.arrays import Floats
from padflex.case.bearings import BearingTable
from padflex.case.form_error import FormError
from padflex.case.schema import KeyProblem
from padflex.film.form_error import Places, form_gap
from padflex.surfaces import Footprint, Plane

Waves = dict[float, Floats]  # complex shapes at some points, by their order
_STEPS = 360  # of a turn


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except KeyProblem as problem:
        raise KeyProblem(f"{key}.{problem.key}", str(problem)) from None


def travel_axis(film: Footprint) -> Floats:
    """Where a flat film's length runs, or a journal's axis."""
    return np.array(film.surface.frame[0]) if isinstance(film.surface, Plane) else np.eye(3)[2]


def turning_places(film: Footprint, u: Floats, v: Floats) -> Places:
    """Those in which a rotor's form is given: a table that turns over pads off its axis has its own polar ones."""
    surface = film.surface
    if not isinstance(surface, Plane) or surface.is_coaxial or abs(surface.normal[2]) < 1 - 1e-9:
        return Places.on(film, u, v)
    rim = surface.points(*np.meshgrid(*(np.linspace(own[0], own[-1], 41) for own in (film.u_edges, film.v_edges))))
    radii, (x, y, _) = np.hypot(rim[..., 0], rim[..., 1]), surface.points(u, v).T
    return Places(
        {"angle": np.arctan2(y, x), "radius": np.hypot(x, y)}, {"radius": (radii.min(), radii.max())}, "radius"
    )


@dataclass(frozen=True)
class Lobed:
    """A rotor's form, which turns with it."""

    form: FormError
    film: Footprint
    turns = True

    def at(self, u: Floats, v: Floats) -> Floats:
        return form_gap(self.form, turning_places(self.film, u, v))

    def _over_a_turn(self, u: Floats, v: Floats) -> Floats:
        """(step, point)."""
        places, steps = turning_places(self.film, u, v), _STEPS if self.form.points else 64
        turned = [places.turned(math.tau * step / steps).values for step in range(steps)]
        values = {name: np.concatenate([each[name] for each in turned]) for name in places.values}
        return form_gap(self.form, Places(values, places.ends, places.along)).reshape(steps, -1)

    def mean(self, u: Floats, v: Floats) -> Floats:
        return self._over_a_turn(u, v).mean(axis=0)

    def least(self, u: Floats, v: Floats) -> Floats:
        return self._over_a_turn(u, v).min(axis=0)

    def waves(self, u: Floats, v: Floats) -> Waves:
        gaps = self._over_a_turn(u, v)
        return dict(enumerate(2 * np.fft.rfft(gaps, axis=0)[1:-1] / len(gaps), 1))


@dataclass(frozen=True)
class Rail:
    """Waves, or a table along the travel in the machine's own coordinate."""

    form: FormError
    film: Footprint
    sense: int  # +1 where the pad travels along the rail, and -1 where the rail travels over the pad
    table: tuple[Floats, Floats] | None  # places that rise, and their deviations
    turns = False

    def places(self, u: Floats, v: Floats) -> Floats:
        return self.film.surface.points(u, v) @ travel_axis(self.film)

    def at(self, u: Floats, v: Floats) -> Floats:
        places = self.places(u, v)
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

    def _cosines(self) -> Iterator[tuple[float, float, float]]:
        """The wavenumber, amplitude and crest of each. A table is mirrored at its ends, so that it has no step."""
        yield from ((math.tau / each.wavelength, each.amplitude, each.crest) for each in self.form.waves)
        if self.table:
            (start, *_, end), count = self.table[0], 4096
            samples = np.interp(np.linspace(start, end, count + 1), *self.table)
            amplitudes = np.fft.rfft(np.concatenate([samples, samples[-2:0:-1]])).real / count
            yield from ((math.pi * k / (end - start), amplitudes[k], start) for k in range(1, 600))

    def waves(self, u: Floats, v: Floats) -> Waves:
        found, places = Waves(), self.places(u, v)
        for number, amplitude, crest in self._cosines():
            order = float(f"{number:.12g}")
            found[order] = found.get(order, 0) + amplitude * np.exp(1j * self.sense * number * (places - crest))
        return found


def _rail_table(form: FormError, film: Footprint, of_rotor: bool) -> tuple[Floats, Floats] | None:
    """A stator's table is the pad's own, unless it reaches far beyond the pad."""
    axis, surface = travel_axis(film), film.surface
    name = "xyz"[int(np.abs(axis).argmax())]
    if form.points.keys() != {name, "deviation"} or not surface.is_flat or not np.ptp(form.points[name]):
        return None
    places, same = np.unique(np.multiply(form.points[name], axis.sum()), return_inverse=True)
    if not of_rotor and np.abs(places).max() <= 0.75 * (film.size if surface.angular else np.ptp(film.u_edges)) * 1.001:
        return None
    return places, np.bincount(same, form.points["deviation"]) / np.bincount(same)


class Forms:
    """Methods raise KeyProblem."""

    def __init__(self, bearing: BearingTable, film: Footprint) -> None:
        self.film, self.steady, self.passing = film, dict[str, FormError](), list[tuple[str, Lobed | Rail]]()
        for key, form in bearing.forms.items():
            of_rotor = key == "rotor_form_error"
            is_plain = of_rotor != bearing.travels
            table = _rail_table(form, film, of_rotor) if is_plain else None
            if form.waves and not is_plain:
                other = "form_error" if of_rotor else "rotor_form_error"
                raise KeyProblem(
                    f"{key}.waves", f"are those of a rail, and this is the pad's face. Put them in {other}."
                )
            if table or form.waves:
                self.passing.append((key, Rail(form, film, -1 if of_rotor else 1, table)))
            rest = form.without_table() if table else form
            if of_rotor and is_plain and (form.lobes or form.ovality or rest.points.keys() & {"angle", "radius"}):
                self.passing.append((key, Lobed(rest, film)))
            else:
                self.steady[key] = rest

    def _summed(self, u: Floats, v: Floats, of_passing: str) -> Floats:
        gap = np.zeros(u.shape)
        for key, form in self.steady.items():
            with _under(key):
                gap += form_gap(form, Places.on(self.film, u, v))
        for key, passing in self.passing:
            with _under(key):
                gap += getattr(passing, of_passing)(u, v)
        return gap

    def gap(self, u: Floats, v: Floats, averaged: bool) -> Floats:
        """With the rotor at its zero, or in the mean over its motion."""
        return self._summed(u, v, "mean" if averaged else "at")

    def check_open(self, u: Floats, v: Floats, clearance: float) -> None:
        if -self._summed(u, v, "least").min() > 0.95 * clearance:
            keys = [*(key for key, _ in self.passing), *self.steady]
            raise KeyProblem(keys[0], "closes the gap. Check its size and unit, or widen the clearance.")
