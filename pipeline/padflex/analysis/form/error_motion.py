"""The motion at the tool that passing forms cause, for small forms about the machine's steady state.

The figures are those of ISO 230. Once in a turn a shaft only runs out, so part 7 takes that harmonic out of its radial
and its tilt motion. Part 1 measures a slide's straightness from the line that fits its path best.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from padflex.analysis.form.forced_motion import ForcedMotion
from padflex.analysis.form.sag import sag_along
from padflex.analysis.solution import Solution
from padflex.analysis.statics.equilibrium import equilibrium
from padflex.analysis.statics.loading import condition_of
from padflex.analysis.statics.weakest import Weakest
from padflex.build import build
from padflex.case import units
from padflex.case.bearings.form_error import MOST_LOBES
from padflex.case.tables.directions import toward, unit_vector
from padflex.components.liquid_films import LiquidFilmComponent
from padflex.errors import InputError
from padflex.film.base import Film
from padflex.film.changes import Disturbance, FilmValues
from padflex.film.form_error import Places
from padflex.film.making import films_of
from padflex.film.passing import Rail, travel_axis
from padflex.machine.machine import Machine
from padflex.parts.mounting import TOOL
from padflex.results import dotted
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, RIGID

_FINEST = 2.4  # of the films' meshes
_AT_ONCE = 16  # waves
_SMALL = 0.2  # of the least gap: the depth of a form up to which its effect is about linear
_ROUND_OFF = 1e-13  # metres
_HARMONICS, _WAVES = np.arange(1.0, 13), 13  # of the averaging factors


def _points(film: Film) -> tuple[Floats, Floats]:
    """The nodes of its lands, then the points of its recesses."""
    u, v = (np.concatenate(pair) for pair in zip(film.grid.nodes, film.grid.recess_points))
    return u, v


def _wave(film: Film, order: float) -> Floats:
    """The complex shape of one wave of its forms, at its `_points`."""
    u, v = _points(film)
    return sum((form.wave(order, u, v) for _, form in film.forms.passing), np.zeros(len(u), dtype=complex))


def _amplitudes(films: Sequence[Film]) -> dict[float, float]:
    """The greatest of each order."""
    found: dict[float, float] = {}
    for _, form in (each for film in films for each in film.forms.passing):
        for order, amplitude in form.amplitudes.items():
            found[order] = max(found.get(order, 0.0), amplitude)
    return found


def _upward(machine: Machine, travel: Floats) -> Floats:
    """Across a slide's travel: against gravity, or else the way in which most of its films' area pushes."""
    gravity = machine.case.operation.gravity
    flat = sorted((film for film in machine.films if film.table.plane), key=lambda film: film.bearing)
    pushes = [film.table.thrust * (film.grid.areas.sum() + film.grid.recess_areas.sum()) for film in flat]
    along_each = [sum(abs(push @ film.table.thrust) for push in pushes) for film in flat]
    candidates = [-unit_vector(gravity)] if gravity else []
    if flat and np.linalg.norm(total := np.sum(pushes, axis=0)) > 0.9 * np.linalg.norm(pushes, axis=1).sum() / 2:
        candidates.append(total)  # an open slide, on flats or in a vee
    candidates += [flat[int(np.argmax(along_each))].table.thrust] if flat else []
    across = (each - travel * (travel @ each) for each in (*candidates, np.eye(3)[1]))
    up = next(each for each in across if np.linalg.norm(each) > 1e-9)
    return up / np.linalg.norm(up)


class ErrorMotion:
    """Over one turn if it `turns`, and else along the travel."""

    def __init__(self, solution: Solution, travel: tuple[float, float] | None = None) -> None:
        self.case = case = solution.case
        if not solution.states:
            raise InputError(f"{case.name}: a compensator on its own has no form, and so no error motion.")
        solved = solution.state.machine
        self.warnings = list[str]()
        self._find_the_way(solved)
        amplitudes = _amplitudes(solved.films)
        spans = [np.ptp(film.footprint.surface.points(*film.grid.nodes) @ self.axis) for film in solved.films]
        self.pad_length = float(np.median(spans))
        usual = 10 if self.turns else math.tau * 2.5 / max(spans)  # the highest order that the normal mesh follows
        highest = MOST_LOBES if self.turns else _FINEST * usual
        kept = {
            order: size
            for order, size in amplitudes.items()
            if order <= highest and size > max(2e-4 * max(amplitudes.values()), _ROUND_OFF)
        }
        self._note_left_out({order: size for order, size in amplitudes.items() if order > highest}, kept, highest)
        self.orders = np.array(sorted(kept))
        self.amplitudes = np.array([kept[order] for order in sorted(kept)])
        felt = self.orders[self.amplitudes > 0.02 * self.amplitudes.max(initial=0)]
        films = films_of(case, max(solution.resolution.film, felt.max(initial=0) / usual), averaged=True)
        machine = build(case, films, solved.placed_parts, solved.elastic)
        self.state = equilibrium(machine, condition_of(machine), solution.state.unknowns)
        self.factor_orders = _HARMONICS if self.turns else math.tau / self.pad_length * np.geomspace(1 / 8, 2, _WAVES)
        self._forced = ForcedMotion(self.state, abs(self.rate) * max([*self.orders, *self.factor_orders]))
        self.places = (
            np.linspace(0, math.tau, 1441) if self.turns else np.linspace(*(travel or self._whole_travel()), 1441)
        )
        self._has_ends = bool(travel) or math.isfinite(self._measured()[0])
        self.warnings += self._limits(travel)
        self._solution = solution

    def _find_the_way(self, machine: Machine) -> None:
        """Whether the rotor turns or travels, along which axis, and how fast."""
        case = self.case
        motion = self.case.motion
        kinds = {
            (each.turns, *travel_axis(film.footprint).round(6) * (not each.turns))
            for film in machine.films
            for _, each in film.forms.passing
        }
        if len(kinds) > 1:
            raise InputError(
                f"{case.name}: its forms pass in several ways, by a turn and by a travel. Keep those of one."
            )
        spins = (
            not machine.carried[5]
            and not any(motion.velocity)
            and not any(film.table.travels for film in machine.films)
        )
        self.turns = bool(next(iter(kinds))[0]) if kinds else spins
        leading = next((film for film in machine.films if film.forms.passing), machine.films[0])
        self.axis = np.eye(3)[2] if self.turns else travel_axis(leading.footprint)
        self.up = self.axis if self.turns else _upward(machine, self.axis)
        self.has_forms = bool(kinds)
        self.rate = motion.speed if self.turns else float(self.axis @ motion.velocity)

    def _note_left_out(self, left: dict[float, float], kept: dict[float, float], highest: float) -> None:
        if (size := math.hypot(*left.values())) > max(0.1 * math.hypot(*kept.values()), 1e3 * _ROUND_OFF):
            limit = (
                f"above {highest:g} in a turn"
                if self.turns
                else f"shorter than {units.from_si(math.tau / highest, units.LENGTH, 3)}"
            )
            self.warnings.append(
                f"Waves {limit} are left out, since the films' meshes cannot follow them. Together they have an "
                f"amplitude of {units.from_si(size, units.GAP, 2)}, most of which the films average out."
            )

    def _measured(self) -> tuple[float, float]:
        """The travel over which all pads stay on their rails' tables."""
        first = -math.inf
        last = math.inf
        passing = [(film, form) for film in self.state.machine.films for _, form in film.forms.passing]
        for film, rail in passing:
            if isinstance(rail, Rail) and rail.table:
                own = rail.places(*film.grid.nodes)
                ends = rail.sense * np.array([rail.table[0][0] - own.min(), rail.table[0][-1] - own.max()])
                first = max(first, ends[:: rail.sense][0])
                last = min(last, ends[:: rail.sense][1])
        return first, last

    def _whole_travel(self) -> tuple[float, float]:
        first, last = self._measured()
        if first >= last:
            raise InputError(
                f"{self.case.name}: a rail's table is too short: no travel keeps all pads on it. Measure more of it."
            )
        several = 1 if len(self.orders) < 2 else 3
        return (
            (first, last)
            if math.isfinite(first)
            else (0.0, several * math.tau / min(self.orders, default=self.factor_orders[0]))
        )

    def _limits(self, travel: tuple[float, float] | None) -> Iterator[str]:
        if travel and (travel[0] < self._measured()[0] - 1e-9 or travel[1] > self._measured()[1] + 1e-9):
            ends = " to ".join(units.from_si(end, units.LENGTH) for end in self._measured())
            raise InputError(f"travel: the pads leave a rail's table. It allows {ends}.")
        if self._forced.massless:
            yield "The rotor has no mass, so its inertia is left out of the error motion. Give operation.rotor_mass."
        for part in self.state.machine.elastic_parts if not (self.turns or self.sags) else ():
            if any(self.case.bearings[name].travels != part.on_rotor for name in part.table.bearings):
                yield (
                    f'Part "{part.name}" is the rail, and is solved with the pads at one place on it. Its sag changes '
                    "as they travel, and the motion leaves that out. To count it, give a --travel."
                )

    @property
    def sags(self) -> bool:
        """Whether the machine is solved at each place along its travel."""
        return not self.turns and self._has_ends and self.case.travel is not None

    @cached_property
    def tool(self) -> str:
        """The path of the place whose motion is given: the tool, or else the main load; none for the origin."""
        main = self.state.machine.main_load
        return TOOL if TOOL in self.state.machine.places else "" if main is None else dotted("loads", main)

    def _answers(self, shapes: Sequence[Floats], orders: Floats) -> tuple[Floats, float]:
        """(coordinate of the tool, wave), for each film's shapes as (point, wave). Then the most that a gap changes."""
        machine = self.state.machine
        waves = []
        for component, shape in zip(machine.film_components, shapes):
            grid = component.film.grid
            in_recesses = grid.recess_means(shape[grid.count :])
            openings = None
            if isinstance(component, LiquidFilmComponent) and component.meterings:
                openings = np.zeros_like(in_recesses)
                for recess, gap, weights in component.meterings:
                    openings[recess] = weights @ shapes[machine.gaps.index(gap)][: len(weights)]
            waves.append(Disturbance(FilmValues(shape[: grid.count], in_recesses), openings=openings))
        changes = self._forced.changes(waves, self.rate * orders)
        shares = (
            np.abs(gap.opening(changes).lands + shape[: len(film.gap)]) / film.gap[:, None]
            for gap, shape, film in zip(machine.gaps, shapes, self.state.films)
        )
        motion = machine.places[self.tool].motion if self.tool else machine.origin.motion
        return motion @ changes, max(float(np.sum(each**2, axis=1).max()) for each in shares)

    @cached_property
    def harmonics(self) -> Floats:
        """(coordinate, order): the complex amplitudes of the tool's motion."""
        films = self.state.machine.films
        found = [np.zeros((RIGID, 0))]
        squares = 0.0
        for first in range(0, len(self.orders), _AT_ONCE):
            orders = self.orders[first : first + _AT_ONCE]
            shapes = [np.transpose([_wave(film, order) for order in orders.tolist()]) for film in films]
            answers, more = self._answers(shapes, orders)
            found = [*found, answers]
            squares = squares + more
        if math.sqrt(squares) > _SMALL:
            self.warnings.append(
                f"The forms change a gap by about {math.sqrt(squares):.0%}, and the error motion is that of small "
                "forms. The true one may be a tenth greater or more, and have further harmonics."
            )
        return np.hstack(found)

    def _path(self, harmonics: Floats) -> Floats:
        """(coordinate, place)."""
        return (harmonics @ np.exp(1j * np.outer(self.orders, self.places))).real

    @cached_property
    def whole_path(self) -> Floats:
        """(coordinate, place): all the tool's motion, with a shaft's run-out or a rail's slope."""
        films = self.state.machine.films
        path = self._path(self.harmonics)
        slopes = [sum(form.slope for _, form in film.forms.passing if isinstance(form, Rail)) for film in films]
        if any(slopes):
            openings = [np.full((len(_points(film)[0]), 1), slope, dtype=complex) for film, slope in zip(films, slopes)]
            path += self._answers(openings, np.zeros(1))[0].real * self.places
        if self.sags:
            path += sag_along(self._solution, self.tool, self.places)
        return path

    @cached_property
    def slopes(self) -> Floats:
        """Along x, y and z, of the line that fits a slide's path best. Endless waves have none."""
        return np.polyfit(self.places, self.whole_path[:3].T, 1)[0] * (self._has_ends and not self.turns)

    @cached_property
    def curves(self) -> Floats:
        """(coordinate, place): the error motion, about its mean."""
        curves = self.whole_path.copy()
        curves[:3] -= np.outer(self.slopes, self.places)
        if self.turns:
            sideways = np.isin(COORDINATES, ("x", "y", "rx", "ry"))
            curves -= self._path(self.harmonics * np.outer(sideways, self.orders == 1))
        return self._about_the_mean(curves)

    def _about_the_mean(self, curves: Floats) -> Floats:
        """(coordinate, place), in and out. A curve that is only round-off becomes zero."""
        arms = np.repeat([1.0, self.state.machine.axes.span], 3)
        noise = 1e-7 * max(self.amplitudes.max(initial=0), np.abs(self.whole_path[:3]).max()) / arms
        return (curves - curves.mean(axis=1, keepdims=True)) * (np.ptp(curves, axis=1) > noise)[:, None]

    @property
    def peak_to_valley(self) -> dict[str, float]:
        return dict(zip(COORDINATES, np.ptp(self.curves, axis=1).tolist()))

    @property
    def run_out(self) -> dict[str, float]:
        """From peak to valley, with what comes once in a turn."""
        return dict(zip(COORDINATES, np.ptp(self._about_the_mean(self.whole_path), axis=1).tolist()))

    @property
    def greatest(self) -> Weakest:
        """From peak to valley: along x, y or z of a shaft, or up or sideways of a slide."""
        ways = np.eye(3) if self.turns else np.array([self.up, np.cross(self.up, self.axis)])
        sizes = np.ptp(ways @ self.curves[:3], axis=1)
        return Weakest(float(sizes.max()), toward(ways[sizes.argmax()]).name.lstrip("+-"))

    def _faces(self) -> dict[str, list[Film]]:
        """The films on each face of the shaft or the rail, by their bearings' names."""
        faces: dict[tuple[object, ...], list[Film]] = {}
        for film in self.state.machine.films:
            surface = film.footprint.surface
            plane = film.table.plane
            if plane:
                across = np.cross(plane.normal, self.axis) @ surface.origin  # type: ignore[union-attr]
                faces.setdefault(tuple(np.round([*plane.normal, plane.normal @ plane.origin, across], 6)), []).append(
                    film
                )
            else:
                faces[film.bearing,] = [*faces.get((film.bearing,), ()), film]
        return {" + ".join(dict.fromkeys(film.bearing for film in own)): own for own in faces.values()}

    def _unit_waves(self, film: Film) -> Floats:
        """(point, order)."""
        if not self.turns:
            places = film.footprint.surface.points(*_points(film)) @ self.axis
            return np.exp(1j * (1 if film.table.travels else -1) * np.outer(places, self.factor_orders))
        own = Places.about_the_axis(film.footprint, *_points(film))
        reach = own.reach * np.ones(len(_points(film)[0]))
        return reach[:, None] * np.exp(-1j * np.outer(own.values.get("angle", 0 * reach), self.factor_orders))

    @cached_property
    def factors(self) -> dict[str, Floats]:
        """For each face (coordinate, order): the tool's amplitude for a wave of unit amplitude on that face alone."""
        found = {}
        films = self.state.machine.films
        for name, own in self._faces().items():
            sizes = np.abs(
                self._answers([self._unit_waves(film) * (film in own) for film in films], self.factor_orders)[0]
            )
            found[name] = sizes * (sizes * self.state.machine.arms[:RIGID, None] > 1e-6)
        return found
