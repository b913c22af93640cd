"""A part's temperature and growth in a machine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from padflex.case.libraries.materials import Material
from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.case.tables.faces import Cooling
from padflex.case.tables.parts import Part
from padflex.film.grid import Grid
from padflex.film.transport import NUSSELT
from padflex.solid.body import Body, Cloud
from padflex.solid.conduction import Contact, HeatModes, heat_modes, smooth_patterns
from padflex.solid.faces import Face
from padflex.solid.growth import ThermalGrowth, spin_forces, thermal_growth
from padflex.solid.part import ReducedPart
from padflex.solid.ports import PortedPart
from padflex.solid.supports import picked_facets
from padflex.solid.walls import wall_contact, wall_temperatures
from padflex.support.arrays import Floats, Indices
from padflex.support.cache import digest

# The modes are made for this gap, so that they serve for any clearance. It is wider than most, since oil that flows
# along a wall soon nears its temperature, and then takes less heat than the gap would pass.
_USUAL_GAP = 60e-6
_CENTRES_ON_A_SECTION = 8  # of the patterns of temperature on one film's wall
_CENTRES_ON_A_SOLID = 20
_MOST_CENTRES = 60  # on all the walls of one part
_CENTRES_ON_A_SEAT = 6
_LEAST_HARMONICS = 9


@dataclass(frozen=True)
class Spin:
    """A part's growth at 1 rad/s and unit modulus."""

    solution: Floats
    amplitudes: Floats
    on_loose_motions: Floats  # the work of its forces on each; a joint must carry an unbalance


def spin_of(part: PortedPart, densities: Sequence[float]) -> Spin:
    body = part.body

    def solved() -> tuple[Floats, Floats]:
        forces = spin_forces(body, densities)
        return forces, part.reduced.solve_nodal(forces)

    forces, solution = part.reduced.kept("spin", densities, solved)
    solutions = part.without_rigid_motion(solution[None])
    loose = part.loose_solutions
    on_loose = np.zeros(len(loose)) if body.source.revolved else np.tensordot(loose, forces, 2)
    return Spin(solutions[0], part.amplitudes(solutions)[:, 0], on_loose)


class _Product(LinearOperator):  # type: ignore[misc]
    """Two matrices that are applied in turn. Unlike SciPy's own product, it keeps their transposes."""

    def __init__(self, left: sparse.sparray | Floats, right: sparse.sparray | Floats) -> None:
        super().__init__(float, (left.shape[0], right.shape[1]))
        self._left = left
        self._right = right

    def _matmat(self, columns: Floats) -> Floats:
        return self._left @ (self._right @ columns)

    @cached_property
    def T(self) -> "_Product":
        return _Product(self._right.T, self._left.T)


@dataclass(frozen=True, eq=False)
class Conductor:
    """A part's modes of temperature, and those on the faces of its films. `key` names all that they depend on."""

    key: str
    modes: HeatModes
    faces: Sequence[Face]
    spins: bool  # past its films
    _walls: dict[tuple[int, Grid], LinearOperator] = field(default_factory=dict)

    def wall(self, face: int, grid: Grid) -> LinearOperator:
        """(place, mode): the temperature of one face at the nodes of its film's lands, and then over each recess."""
        if (face, grid) not in self._walls:
            u, v = np.concatenate([grid.nodes, grid.recess_points], axis=1)
            at_points, of_modes = wall_temperatures(self.faces[face], self.modes, u, v, self.spins)
            means = sparse.csr_array(grid.recess_weights / np.maximum(grid.recess_areas, 1e-300)[:, None])
            at_places = sparse.vstack([at_points[: grid.count], means @ at_points[grid.count :]], format="csr")
            self._walls[face, grid] = _Product(at_places, of_modes)
        return self._walls[face, grid]


@dataclass(frozen=True, eq=False)
class Warming:
    """How a part conducts heat and grows with it. Its temperatures are rises above the reference temperature.

    Its sinks are its cooled faces, and then its seat if it `heats_the_frame`.
    """

    conductor: Conductor
    growth: ThermalGrowth
    amplitudes: Floats  # (amplitude of the part, mode of its temperature)
    heats_the_frame: bool

    @property
    def modes(self) -> HeatModes:
        return self.conductor.modes

    def solution(self, part: PortedPart, temperatures: Floats) -> Floats:
        """The displacements for some amplitudes of its modes."""
        by_harmonic = zip(self.modes.by_harmonic(temperatures), self.growth.profiles)
        solution = part.body.from_waves([np.tensordot(own, profiles, 1) for own, profiles in by_harmonic])
        return part.without_rigid_motion(solution[None])[0]


class Setting(NamedTuple):
    """What its place in the machine means for a part's temperature and growth."""

    seats: Sequence[Cloud]  # where other parts, a contact seat or a fit pass heat, with conductances for weights
    on_frame: bool  # whether its own seat passes heat to the frame
    spins: bool  # past its films
    held_grows: bool  # whether its support grows with it


def seat_of(body: Body, table: Part) -> Cloud | None:
    """A part's held faces, with their conductances in W/K for weights; None where they pass no heat."""
    if not (heat_transfer := table.seat_heat_transfer):
        return None
    cloud = body.face_cloud(body.restraint.firm)
    return Cloud(cloud.shapes, cloud.points, heat_transfer * cloud.weights)


def _seat_contact(body: Body, seats: Sequence[Cloud]) -> list[Contact]:
    centres = max(_CENTRES_ON_A_SEAT // len(seats), 1) if seats else 0
    return [Contact(seat.shapes, seat.weights, smooth_patterns(body.drawn(seat.points), centres)) for seat in seats]


def cooled_faces(body: Body, cooling: Sequence[Cooling], covered: Indices, conductivity: float) -> list[Contact]:
    """The entry that picks no faces gets all that are neither `covered` nor picked. Raises KeyProblem."""
    picked = [
        picked_facets(body.source, body.skin, each, "cooling") if each.group or each.shapes else None
        for each in cooling
    ]
    taken = np.concatenate([covered, *(facets for facets in picked if facets is not None)])
    rest = np.setdiff1d(np.flatnonzero(~body.skin.on_axis), taken)
    as_good_as_fixed = 1e6 * conductivity / np.ptp(body.source.points, axis=0).max()
    sinks = []
    for each, facets in zip(cooling, picked):
        if facets is None and not len(rest):
            raise KeyProblem("cooling", "no face is left for the entry that picks none. Remove it.")
        spots, areas = body.facet_areas(rest if facets is None else facets)
        conductances = (each.heat_transfer or as_good_as_fixed) * areas
        sinks.append(Contact(body.skin.interpolation(spots), conductances, np.ones((len(areas), 1))))
    return sinks


@dataclass(frozen=True)
class _Conduction:
    """All that a part's modes of temperature depend on, beside its mesh and its seats."""

    conductivities: list[float]
    heat_capacities: list[float] | None  # by volume; None where only steady states are asked for
    film_heat_transfer: float
    cooling: list[Cooling]  # without the coolants' temperatures
    spins: bool

    def modes(self, part: ReducedPart, mounts: Sequence[Cloud], on_frame: Cloud | None) -> HeatModes:
        """`mounts` are where it touches other parts, and `on_frame` is its seat there. Raises KeyProblem."""
        body = part.body
        usual = _CENTRES_ON_A_SECTION if body.source.revolved else _CENTRES_ON_A_SOLID
        centres = math.ceil(part.fineness * np.clip(_MOST_CENTRES / max(len(part.faces), 1), 3, usual))
        walls = [wall_contact(face, self.film_heat_transfer, centres, self.spins) for face in part.faces]
        seats = [*mounts, on_frame] if on_frame else mounts
        covered = [face.tractions.spots.facet for face in part.faces]
        covered += [np.flatnonzero(np.isin(body.skin.dofs, seat.shapes.indices).all(axis=1)) for seat in seats]
        sinks = cooled_faces(body, self.cooling, np.concatenate([[], *covered]), max(self.conductivities))
        if on_frame:
            sinks.append(Contact(on_frame.shapes, on_frame.weights, np.ones((len(on_frame.weights), 1))))
        contacts = walls + _seat_contact(body, mounts)
        harmonics = min(max(_LEAST_HARMONICS, body.harmonics // 2), body.harmonics)
        is_even_around = self.spins or not contacts
        return heat_modes(
            body, self.conductivities, self.heat_capacities, contacts, sinks, 1 if is_even_around else harmonics
        )


def _conductor(
    case: Case, table: Part, part: ReducedPart, materials: Sequence[Material], setting: Setting
) -> Conductor:
    on_frame = seat_of(part.body, table) if setting.on_frame else None
    own_seat = seat_of(part.body, table) if table.host else None
    mounts = [*setting.seats, own_seat] if own_seat else setting.seats
    conduction = _Conduction(
        [material.thermal_conductivity or 0.0 for material in materials],
        [material.heat_per_kelvin or 0.0 for material in materials] if case.timeline else None,
        NUSSELT * case.fluid.heat_conductivity / _USUAL_GAP,
        [each.model_copy(update={"temperature": 0.0}) for each in table.cooling],
        setting.spins,
    )
    clouds = [*mounts, on_frame] if on_frame else mounts
    key = digest(part.heat_key, conduction, *(own.tobytes() for each in clouds for own in (each.points, each.weights)))
    return part.kept(
        "conduction", key, lambda: Conductor(key, conduction.modes(part, mounts, on_frame), part.faces, setting.spins)
    )


def warming_of(
    case: Case, table: Part, part: PortedPart, materials: Sequence[Material], setting: Setting
) -> Warming | None:
    """None for a part that stays at the reference temperature. Raises KeyProblem."""
    reduced = part.reduced
    is_reached = table.bearings or table.cooling or setting.seats or (table.host and table.seat_heat_transfer)
    if table.temperature:
        modes = HeatModes.of_one_temperature(part.body)
        conductor = reduced.kept("conduction", "given", lambda: Conductor("given", modes, reduced.faces, False))
    elif case.heats and (is_reached or setting.on_frame):
        conductor = _conductor(case, table, reduced, materials, setting)
    else:
        return None
    expansions = [material.thermal_expansion or 0.0 for material in materials]
    growth = reduced.kept(
        "growth",
        (conductor.key, expansions, setting.held_grows),
        lambda: thermal_growth(reduced, expansions, conductor.modes, setting.held_grows),
    )
    return Warming(conductor, growth, part.growth_amplitudes(growth), setting.on_frame)


def seat_exchange(own: HeatModes, seat: Cloud, hosts: HeatModes, footprint: Cloud) -> Floats:
    """The conductance of a joint, over the modes of a part and then those of its host.

    The `footprint` on the host has a point for each of the `seat`.
    """
    difference = np.hstack([own.at(seat.shapes, seat.points), -hosts.at(footprint.shapes, footprint.points)])
    return difference.T @ (difference * seat.weights[:, None])
