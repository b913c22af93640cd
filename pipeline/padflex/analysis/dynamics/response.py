"""The dynamic stiffness at any frequency, as a small rational function.

A moving film is a steady one with an extra outflow: the rate at which its content grows. The steady tangent turns
outflows into contents, and a few Arnoldi steps on that map give a model that holds far up in frequency, with no
factorisation beyond the steady ones.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import schur, solve_sylvester

from padflex.film.state import Change
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.support.arrays import Floats

TOLERANCE = 1e-5
_MOST_STEPS = 150  # a few serve a full film, but voids that travel around a ruptured one can take a hundred


@dataclass(frozen=True)
class Response:
    """K(s) = static + s damping - s * sum over j of outputs[:, j] inputs[j] / (1 - s lags[j]), for each film and,
    last, for the joints.
    """

    static: Floats
    damping: Floats  # the part that has no lag
    outputs: Floats
    inputs: Floats
    lags: Floats

    def with_joints(self, stiffness: Floats, damping: Floats) -> "Response":
        more = (stiffness, damping, 0 * self.outputs[0])
        terms = (
            np.concatenate([own, last[None]]) for own, last in zip((self.static, self.damping, self.outputs), more)
        )
        return replace(self, **dict(zip(("static", "damping", "outputs"), terms)))

    def by_film(self, s: complex) -> Floats:
        return self.static + s * self.damping - s * (self.outputs / (1 - s * self.lags)) @ self.inputs

    def at(self, s: complex) -> Floats:
        return self.by_film(s).sum(axis=0)


def content_scales(machine: Machine) -> Floats:
    """A column over the nodes and recesses of all films. A node at the centre of a disc has no area, but has a mass."""
    areas = [
        each
        for grid in (film.grid for film in machine.films)
        for each in (np.maximum(grid.node_areas, grid.mass.diagonal()), grid.recess_areas)
    ]
    return np.sqrt(np.concatenate(areas))[:, None]


def steady_answer(
    point: MachineState, moves: Floats, drains: Floats | None, scales: Floats, forms: Sequence[Change] = ()
) -> tuple[Floats, Floats, Floats]:
    """Each film's force on the rotor, the scaled contents and the changes of the unknowns; under rotor moves, scaled
    outflows, or changes of the films' forms.
    """
    machine, direct = point.machine, []
    pushes = np.zeros((machine.size, moves.shape[1]))
    ends = np.cumsum([coupling.film.grid.count + coupling.film.footprint.recesses for coupling in machine.couplings])
    if drains is not None:
        for film, own in zip(point.films, np.split(drains * scales, ends[:-1])):
            direct.append(film.drain_change(Change(*np.split(own, [film.film.grid.count]))))
    elif forms:
        direct = [film.with_exact_tangent().static_change(form) for film, form in zip(point.films, forms)]
    for coupling, pressure in zip(machine.couplings, direct):
        pushes[coupling.unknowns] += coupling.forces(pressure)
    changes, _ = point.follow(moves, machine.deflection(pushes), 1e-8)
    forces, contents = [], []
    for index, (coupling, film) in enumerate(zip(machine.couplings, point.films)):
        gap = coupling.opening(changes)
        pressure = film.static_change(gap) + direct[index] if direct else film.static_change(gap)
        forces.append(coupling.forces(pressure)[: machine.coordinates])
        if forms:
            gap = replace(gap, lands=gap.lands + forms[index].lands, recesses=gap.recesses + forms[index].recesses)
        held = film.content(gap, pressure)
        contents += [held.lands, held.recesses]
    return np.array(forces), np.concatenate(contents) / scales, changes


def _value(static: Floats, outputs: Floats, matrix: Floats, inputs: Floats, s: complex) -> Floats:
    return np.sum(static - s * outputs @ np.linalg.solve(np.eye(len(matrix)) - s * matrix, inputs), axis=0)


def _alike(first: Floats, second: Floats, tolerance: float) -> bool:
    return bool(np.all(np.abs(first - second).max(axis=(1, 2)) <= tolerance * np.abs(first).max(axis=(1, 2))))


def _by_lags(static: Floats, outputs: Floats, matrix: Floats, inputs: Floats, top: float) -> Response:
    """Lags too short to matter are split off as plain damping first: their eigenvectors would be round-off."""
    triangle, turn, count = schur(matrix * top, output="complex", sort=lambda lag: abs(lag) > TOLERANCE)
    slow, coupling, quick = triangle[:count, :count], triangle[:count, count:], triangle[count:, count:]
    shear = solve_sylvester(slow, -quick, -coupling) if coupling.size else coupling
    outputs, inputs = outputs @ turn, turn.conj().T @ inputs
    damping = -((outputs[..., :count] @ shear + outputs[..., count:]) @ inputs[count:]).real
    lags, shapes = np.linalg.eig(slow)
    # A lag far shorter than the fastest cycle may come out with the sign of a growing pole.
    lags = np.where((lags.real > 0) & (np.abs(lags) < 1), -lags.conj(), lags)
    driven = np.linalg.solve(shapes, inputs[:count] - shear @ inputs[count:])
    return Response(static, damping, outputs[..., :count] @ shapes, driven, lags / top)


def response_of(point: MachineState, top: float) -> Response:
    """Accurate up to the angular frequency `top`. Raises LinAlgError."""
    machine = point.machine
    scales, arms = content_scales(machine), machine.arms
    static, first, _ = steady_answer(point, np.diag(1 / arms), None, scales)
    basis = images = first[:, :0]
    outputs, fresh, before = np.zeros((len(machine.couplings), machine.coordinates, 0)), first, None
    for _ in range(_MOST_STEPS):
        size = np.linalg.norm(fresh, axis=0).max()
        for _ in range(2):
            fresh = fresh - basis @ (basis.T @ fresh)
        directions, strengths, _ = np.linalg.svd(fresh, full_matrices=False)
        directions = directions[:, strengths > 1e-7 * size]
        if directions.size:
            forces, fresh, _ = steady_answer(
                point, np.zeros((machine.coordinates, directions.shape[1])), directions, scales
            )
            basis, images = np.hstack([basis, directions]), np.hstack([images, fresh])
            outputs = np.concatenate([outputs, forces], axis=2)
        system = (-static * arms, outputs, basis.T @ images, basis.T @ first * arms)
        now = np.array([_value(*system, 1j * top / 4**k) for k in range(7)]) / np.outer(arms, arms)
        if not directions.size or not fresh.any() or (before is not None and _alike(now, before, TOLERANCE)):
            model = _by_lags(*system, top)
            if _alike(now, np.array([model.at(1j * top / 4**k) for k in range(7)]) / np.outer(arms, arms), 1e-3):
                return model.with_joints(*point.joint_coefficients)
        before = now

    remedy = "; lower dynamics.max_frequency" if machine.case.dynamics and machine.case.dynamics.max_frequency else ""
    raise np.linalg.LinAlgError(f"the frequency response does not settle up to {top / math.tau:.4g} Hz{remedy}")
