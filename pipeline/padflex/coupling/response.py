"""The dynamic stiffness at any frequency, as a small rational function.

A moving film is a steady one with an extra outflow: the rate at which its content grows. The steady tangent turns
outflows into contents, and a few Arnoldi steps on that map give a model that holds far up in frequency, with no
factorisation beyond the steady ones.
"""

from dataclasses import dataclass

import numpy as np

from padflex.arrays import Floats
from padflex.coupling.machine import RIGID
from padflex.coupling.newton import Point
from padflex.film.state import Change

TOLERANCE = 1e-5


@dataclass(frozen=True)
class Response:
    """K(s) = static - s * sum over j of outputs[:, j] inputs[j] / (1 - s lags[j]). The first axis is the film."""

    static: Floats
    outputs: Floats
    inputs: Floats
    lags: Floats

    def by_film(self, s: complex) -> Floats:
        return self.static - s * (self.outputs / (1 - s * self.lags)) @ self.inputs

    def at(self, s: complex) -> Floats:
        return self.by_film(s).sum(axis=0)


def _steady(point: Point, moves: Floats, drains: Floats | None, scales: Floats) -> tuple[Floats, Floats]:
    """Each film's force on the rotor and the scaled contents, under rotor moves and scaled outflows."""
    machine, direct = point.machine, []
    pushes = np.zeros((machine.size, moves.shape[1]))
    ends = np.cumsum([link.film.grid.count + link.film.footprint.recesses for link in machine.links])
    for link, film, own in zip(
        machine.links, point.films, [] if drains is None else np.split(drains * scales, ends[:-1])
    ):
        direct.append(film.drain_change(Change(*np.split(own, [link.film.grid.count]))))
        pushes[link.unknowns] += link.forces(direct[-1])
    changes, _ = point.follow(moves, machine.deflection(pushes), 1e-8)
    forces, contents = [], []
    for index, (link, film) in enumerate(zip(machine.links, point.films)):
        gap = link.opening(changes)
        pressure = film.static_change(gap) + direct[index] if direct else film.static_change(gap)
        forces.append(link.forces(pressure)[:RIGID])
        held = film.content(gap, pressure)
        contents += [held.lands, held.recesses]
    return np.array(forces), np.concatenate(contents) / scales


def response_of(point: Point, top: float) -> Response:
    """Accurate up to the angular frequency `top`. Raises LinAlgError."""
    machine = point.machine
    areas = [each for link in machine.links for each in (link.film.grid.node_areas, link.film.grid.recess_areas)]
    scales, arms = np.sqrt(np.abs(np.concatenate(areas)))[:, None], machine.arms
    static, first = _steady(point, np.diag(1 / arms), None, scales)
    basis = images = first[:, :0]
    outputs, fresh, before = np.zeros((len(machine.links), RIGID, 0)), first, None
    for _ in range(60):
        size = np.linalg.norm(fresh, axis=0).max()
        for _ in range(2):
            fresh = fresh - basis @ (basis.T @ fresh)
        directions, strengths, _ = np.linalg.svd(fresh, full_matrices=False)
        directions = directions[:, strengths > 1e-7 * size]
        if directions.size:
            forces, fresh = _steady(point, np.zeros((RIGID, directions.shape[1])), directions, scales)
            basis, images = np.hstack([basis, directions]), np.hstack([images, fresh])
            outputs = np.concatenate([outputs, forces], axis=2)
        lags, shapes = np.linalg.eig(basis.T @ images)
        # A lag far too short to matter may come out as zero, or with the sign of a growing pole.
        lags = np.where((lags.real > 0) & (np.abs(lags) * top < 1), -lags.conj(), lags)
        lags = np.where(np.abs(lags) * top < 1e-8, -1e-8 / top, lags)
        model = Response(-static * arms, outputs @ shapes, np.linalg.solve(shapes, basis.T @ first) * arms, lags)
        now = np.array([model.at(1j * top / 4**k) / np.outer(arms, arms) for k in range(7)])
        if not directions.size or not fresh.any():
            return model
        if before is not None and np.all(
            np.abs(now - before).max(axis=(1, 2)) < TOLERANCE * np.abs(now).max(axis=(1, 2))
        ):
            return model
        before = now
    raise np.linalg.LinAlgError("the frequency response does not settle; lower dynamics.max_frequency")
