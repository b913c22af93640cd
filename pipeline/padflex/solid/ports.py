"""The ports of a part: the places where forces enter it beside its films, and the amplitudes of its own vibration.

A port has six patterns of nodal forces, one for each unit force and moment at its point. They are spread as the
inertia forces of a rigid cloud would be, so they stiffen nothing, and their work is the cloud's mean motion.
"""

import math
import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from padflex.solid.body import Body, Cloud
from padflex.solid.growth import ThermalGrowth
from padflex.solid.part import ReducedPart
from padflex.support.arrays import Floats, Indices
from padflex.support.cache import digest
from padflex.surfaces import RIGID, motion_at, shifts_at

OWN_MODES = 16


@dataclass(frozen=True, eq=False)
class Port:
    """A place where a force and a moment enter a part. They are given about `point`, and spread over the `cloud`."""

    cloud: Cloud
    point: Floats

    def forces(self, body: Body) -> Floats:
        """The nodal forces of its three unit forces and its three unit moments."""
        motions = shifts_at(self.cloud.points - self.point)
        weighted = motions * self.cloud.weights[:, None, None]
        return body.nodal_forces(self.cloud, weighted @ np.linalg.inv(np.einsum("pxa,pxb->ab", weighted, motions)))


def _whole(body: Body, solutions: Floats) -> Floats:
    """Solutions or forces that were cut off to their lowest waves, with zeros for the rest."""
    whole = np.zeros((len(solutions), *body.shape))
    whole[:, : solutions.shape[1]] = solutions
    return whole


def _work(forces: Floats, solutions: Floats) -> Floats:
    """(force, solution): the work of each set of nodal forces on each solution."""
    size = math.prod(solutions.shape[1:])
    return forces.reshape(len(forces), size) @ solutions.reshape(len(solutions), size).T


def _combined(weights: Floats, patterns: Floats) -> Floats:
    """Sums of some patterns, with a row of weights for each sum."""
    return np.tensordot(weights, patterns, 1)


class PortedPart:
    """A reduced part with its ports, its mass and its own modes. It is at unit modulus, and lies as it is drawn.

    Its amplitudes are, in this order: those of its films' and its joints' modes; six for each port; six for its centre
    of mass, if it `has_mass`; and one for each of its own modes, if it `vibrates`.

    A part that floats has its rigid motion taken out, so that the mean motion of its `seat` is zero; or with no seat,
    that of its mass. The forces on it are balanced there too. What only joints hold is pinned, and has loose motions.

    `key` names all that it depends on. `closed` are the modes of its own seats and fits, which stay shut in its modes
    of vibration.
    """

    def __init__(
        self,
        reduced: ReducedPart,
        key: str,
        closed: slice,
        ports: Sequence[Port] = (),
        seat: Port | None = None,
        densities: Sequence[float] | None = None,
        has_mass: bool = False,
        vibrates: bool = False,
    ) -> None:
        # The reduced part keeps this one. A strong reference back would hold its factors until a rare full collection.
        self.reduced: ReducedPart = weakref.proxy(reduced)
        self.body = reduced.body
        self.key = key
        self._closed = closed
        self.ports = ports
        self.seat = seat
        self.densities = densities
        self.has_mass = has_mass
        self.vibrates = vibrates
        self.face_modes = reduced.count
        self._own_start = self.face_modes + RIGID * (len(ports) + has_mass)

    def rows(self, port: int) -> Indices:
        """The numbers of a port's six amplitudes. The centre of mass counts as the port after the last."""
        return self.face_modes + RIGID * port + np.arange(RIGID)

    @cached_property
    def own_rows(self) -> Indices:
        """The numbers of the amplitudes of its own modes."""
        return self._own_start + np.arange(len(self._own_modes))

    @property
    def count(self) -> int:
        return self._own_start + len(self._own_modes)

    @cached_property
    def rigid_solutions(self) -> Floats:
        return self.body.rigid_solutions()

    @cached_property
    def _mass_matrix(self) -> Floats:
        return self.body.mass_matrix(self.densities or [1.0] * len(self.body.source.body_names))

    @cached_property
    def _centre(self) -> tuple[Floats, Floats, Floats]:
        """The centre of mass, the 6 by 6 inertia about it, and its port's forces."""
        forces = self.body.inertia_forces(self._mass_matrix, self.rigid_solutions)
        inertia = _work(forces, self.rigid_solutions)
        centre = np.array([inertia[1, 5], inertia[2, 3], inertia[0, 4]]) / inertia[0, 0]
        back = motion_at(-centre)
        inertia = back.T @ inertia @ back
        return centre, inertia, _combined(np.linalg.solve(inertia, back.T), forces)

    @property
    def centre_of_mass(self) -> Floats:
        return self._centre[0]

    @property
    def inertia(self) -> Floats:
        """Its 6 by 6 mass matrix, about its centre of mass."""
        return self._centre[1]

    @property
    def _about_centre(self) -> Floats:
        """The solutions of the six rigid motions about the centre of mass."""
        return _combined(motion_at(-self.centre_of_mass).T, self.rigid_solutions)

    @cached_property
    def _datum(self) -> Floats:
        """Forces whose work on a solution is the rigid motion, about the origin, that is taken out of it."""
        if not self.body.restraint.floats:
            return np.zeros((0, *self.body.shape))
        point, forces = (self.seat.point, self.seat.forces(self.body)) if self.seat else self._centre[::2]
        return _combined(motion_at(-point), forces)

    def _datum_for(self, patterns: Floats) -> tuple[Floats, Floats]:
        """The `_datum` and the `rigid_solutions`, with as many waves as some patterns have."""
        waves = patterns.shape[1]
        return self._datum[:, :waves], self.rigid_solutions[:, :waves]

    def without_rigid_motion(self, solutions: Floats) -> Floats:
        """Some solutions of a part that floats, less their mean motion.

        Those of a part that is held stay as they are.
        """
        if not len(self._datum):
            return solutions
        datum, rigid = self._datum_for(solutions)
        return solutions - _combined(_work(datum, solutions).T, rigid)

    def _response(self, forces: Floats, is_rough: bool = False) -> Floats:
        """The solutions under several sets of nodal forces, which are first balanced if the part floats.

        Those that are rough have displacements of one order less.
        """
        if len(self._datum):
            datum, rigid = self._datum_for(forces)
            forces = forces - _combined(_work(forces, rigid), datum)
        solver = self.reduced.of_lower_order if is_rough else self.reduced
        return self.without_rigid_motion(solver.solve_forces(forces))

    @cached_property
    def loose_solutions(self) -> Floats:
        """The rigid motions that only its joints resist."""
        if not self.body.loose_motions:
            return np.zeros((0, *self.body.shape))
        return self.without_rigid_motion(self.body.loose_solutions())

    @cached_property
    def loose_amplitudes(self) -> Floats:
        return self.amplitudes(self.loose_solutions) if len(self.loose_solutions) else np.zeros((self.count, 0))

    @cached_property
    def _closing(self) -> Floats:
        """From how far its own joints' modes move and the work on its loose motions, the forces and the motions that
        keep those joints all but shut.
        """
        unit_forces = np.eye(self.face_modes)[:, self._closed]
        compliance = self._between_faces(unit_forces)[self._closed]
        loose = np.transpose([self.reduced.openings(each)[self._closed] for each in self.loose_solutions])
        loose = loose.reshape(len(compliance), -1)
        size = np.median(np.diag(compliance))
        yielding = compliance / size + 1e-2 * np.eye(len(compliance))
        inverse = np.linalg.pinv(np.block([[yielding, loose], [loose.T, np.zeros((loose.shape[1],) * 2)]]), 1e-11, True)
        scales = np.repeat([size**-0.5, size**0.5], loose.shape)
        return -inverse * scales * scales[:, None]

    def _closed_response(self, forces: Floats) -> Floats:
        """As `_response`, with its own joints shut. Both the forces and the outcome have only the lowest waves."""
        count = self._closed.stop - self._closed.start
        if not count:
            return self._response(forces)
        forces = _whole(self.body, forces)
        pinned = self._response(forces)
        moves = np.transpose([self.reduced.openings(each)[self._closed] for each in pinned])
        closing, rigid = np.split(self._closing @ np.vstack([moves, _work(self.loose_solutions, forces)]), [count])
        on_modes = np.zeros((len(forces), self.face_modes))
        on_modes[:, self._closed] = closing.T
        of_joints = self._response(np.array([self.reduced.nodal_forces(each) for each in on_modes]))
        return self.body.lowest_waves(pinned + of_joints + _combined(rigid.T, self.loose_solutions))

    @cached_property
    def _modes(self) -> tuple[Floats, float]:
        """They stay with the body, since they do not depend on where its films lie."""
        seat = self.seat and [self.seat.cloud.weights.tobytes(), self.seat.point.tobytes()]
        key = digest(
            self.densities, seat, self._closed.stop - self._closed.start, [each.key for each in self.reduced.joints]
        )
        if not (self.body.vibration and self.body.vibration[0] == key):
            self.body.vibration = key, *self._lowest_modes()
        return self.body.vibration[1:]

    def _lowest_modes(self) -> tuple[Floats, float]:
        """The lowest shapes of vibration, by subspace iteration, and the square of the next one's angular frequency."""
        body = self.body
        mass = self._mass_matrix
        shape = body.lowest_waves(self.rigid_solutions).shape[1:]
        forces = body.inertia_forces(mass, np.random.default_rng(0).normal(size=(OWN_MODES + 8, *shape)))
        # A solid's first steps only sort its modes out, and the lower order does that at a fraction of the cost.
        rough_steps = 0 if body.source.revolved or body.element.maxdeg < 3 or self.reduced.joints else 4
        for step in range(6):
            shapes = self._response(forces, is_rough=True) if step < rough_steps else self._closed_response(forces)
            stiffness = _work(forces, shapes)
            forces = body.inertia_forces(mass, shapes)
            sizes, axes = eigh(stiffness + stiffness.T)
            axes = axes[:, sizes > 1e-13 * sizes[-1]] / np.sqrt(sizes[sizes > 1e-13 * sizes[-1]] / 2)
            slowness, turn = eigh(axes.T @ _work(forces, shapes) @ axes)
            weights = (axes @ turn)[:, ::-1].T
            shapes = _combined(weights, shapes)
            forces = _combined(weights / slowness[::-1, None], forces)
        slowness = slowness[::-1]
        count = min(OWN_MODES, len(slowness) - 1)
        count -= slowness[count] > 0.9 * slowness[count - 1]  # the two modes of a pair stay together
        return _whole(body, shapes[:count]), 1 / slowness[count]

    @property
    def first_mode_left_out(self) -> float:
        """The square of the angular frequency of the lowest mode that it does not have."""
        return self._modes[1] if self.vibrates else np.inf

    @cached_property
    def _own_modes(self) -> Floats:
        """Free of rigid motion, at right angles to each other, and each with the part's mass as its own."""
        if not self.vibrates:
            return np.zeros((0, *self.body.shape))
        shapes = self._modes[0] - _combined(_work(self._centre[2], self._modes[0]).T, self._about_centre)
        masses = _work(self.body.inertia_forces(self._mass_matrix, shapes), shapes) / self.inertia[0, 0]
        return _combined(np.linalg.inv(np.linalg.cholesky(masses)), shapes)

    @cached_property
    def gyroscopic(self) -> Floats:
        """At 1 rad/s, between the motion of the centre of mass and the own modes."""
        return self.body.gyroscopic(self.densities or (), np.concatenate([self._about_centre, self._own_modes]))

    @cached_property
    def _forces(self) -> Floats:
        """The nodal forces for a unit of force on each amplitude that is not a film's."""
        patterns = [self._own_modes[:0], *(port.forces(self.body) for port in self.ports)]
        patterns += [self._centre[2]] if self.has_mass else []
        if self.vibrates:
            patterns.append(self.body.inertia_forces(self._mass_matrix, self._own_modes) / self.inertia[0, 0])
        return np.concatenate(patterns)

    @cached_property
    def _solutions(self) -> Floats:
        """The solutions under `_forces`."""
        return self._response(self._forces) if len(self._forces) else self._forces

    def amplitudes(self, solutions: Floats) -> Floats:
        """(amplitude, solution): all its amplitudes in each of some solutions."""
        openings = np.transpose([self.reduced.openings(solution) for solution in solutions])
        return np.concatenate([openings, _work(self._forces, solutions)])

    def growth_amplitudes(self, growth: ThermalGrowth) -> Floats:
        """(amplitude, mode of its temperature), without the rigid motion of a part that floats."""
        amplitudes = np.concatenate([growth.openings, self.body.forces_on_waves(self._forces, growth.profiles)])
        if not len(self._datum):
            return amplitudes
        return amplitudes - self.rigid_amplitudes @ self.body.forces_on_waves(self._datum, growth.profiles)

    @cached_property
    def rigid_amplitudes(self) -> Floats:
        """Its amplitudes in the six rigid motions about the origin."""
        return self.amplitudes(self.rigid_solutions)

    @cached_property
    def _at_datum(self) -> Floats:
        """The solutions under the datum's forces, against the pins."""
        return self.reduced.solve_forces(self._datum)

    @cached_property
    def _floating(self) -> tuple[Floats, Floats]:
        """Two factors of what takes the pins' share out of the films' compliance."""
        rigid, pinned = (
            np.transpose([self.reduced.openings(each) for each in own])
            for own in (self.rigid_solutions, self._at_datum)
        )
        return np.hstack([rigid, pinned - rigid @ _work(self._datum, self._at_datum)]), np.hstack([pinned, rigid]).T

    @cached_property
    def _port_columns(self) -> Floats:
        """The columns of its compliance that belong to `_forces`."""
        columns = self.amplitudes(self._solutions)
        count = self.face_modes
        return np.concatenate([columns[:count], (columns[count:] + columns[count:].T) / 2])

    def _between_faces(self, forces: Floats) -> Floats:
        """The amplitudes of its films' and its joints' modes, under forces on these alone."""
        moved = self.reduced.deflection(forces)
        return moved - self._floating[0] @ (self._floating[1] @ forces) if len(self._datum) else moved

    def deflection(self, forces: Floats) -> Floats:
        """The amplitudes under their forces. The compliance between them is symmetric."""
        on_faces, on_ports = np.split(forces, [self.face_modes])
        films = self._between_faces(on_faces)
        if not len(self._forces):
            return films
        return np.concatenate([films + self._port_columns[: self.face_modes] @ on_ports, self._port_columns.T @ forces])

    def solve(self, forces: Floats) -> Floats:
        """The solution under a force on each amplitude."""
        on_faces, on_ports = np.split(forces, [self.face_modes])
        solution = self.reduced.solve(on_faces)
        if len(self._datum):
            solution = solution - _combined(on_faces @ self.rigid_amplitudes[: self.face_modes], self._at_datum)
        return self.without_rigid_motion(solution[None])[0] + _combined(on_ports, self._solutions)
