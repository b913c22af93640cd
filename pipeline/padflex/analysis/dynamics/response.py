"""The dynamic stiffness at any frequency, as a small rational function.

A moving film is a steady one with an extra outflow: the rate at which its content grows. The steady tangent turns
outflows into contents, and a few Arnoldi steps on that map give a model that holds far up in frequency, with no
factorisation beyond the steady ones.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import schur, solve_sylvester

from padflex.analysis.dynamics.coordinates import SmallMotion, SteadyReaction
from padflex.solvers.failures import Stalled
from padflex.solvers.krylov import new_directions
from padflex.support.arrays import Floats

TOLERANCE = 1e-5
_MOST_STEPS = 150  # a few serve a full film, but voids that travel around a ruptured one can take a hundred


@dataclass(frozen=True)
class Response:
    """K(s) = static + s damping - s * sum over j of outputs[:, j] inputs[j] / (1 - s lags[j]), over the coordinates.

    `static`, `damping` and `outputs` have a first axis for the shares of some groups of components, and of the rest.
    """

    static: Floats
    damping: Floats  # the part that has no lag
    outputs: Floats
    inputs: Floats
    lags: Floats

    def shares(self, s: complex) -> Floats:
        return self.static + s * self.damping - s * (self.outputs / (1 - s * self.lags)) @ self.inputs

    def at(self, s: complex) -> Floats:
        """K at the complex frequency s, which is i times the angular frequency of a steady vibration."""
        return self.shares(s).sum(axis=0)


@dataclass(frozen=True)
class _Projection:
    """The same function before its lags are found: K(s) = static - s outputs (1 - s lag_matrix)^-1 inputs."""

    static: Floats
    outputs: Floats
    lag_matrix: Floats
    inputs: Floats

    def at(self, s: complex) -> Floats:
        outflows = np.linalg.solve(np.eye(len(self.lag_matrix)) - s * self.lag_matrix, self.inputs)
        return np.sum(self.static - s * self.outputs @ outflows, axis=0)

    def by_lags(self, top: float, lumped_damping: Floats) -> Response:
        """Lags too short to matter are split off as plain damping first: their eigenvectors would be round-off."""
        triangle, turn, count = schur(self.lag_matrix * top, output="complex", sort=lambda lag: abs(lag) > TOLERANCE)
        slow = triangle[:count, :count]
        coupling = triangle[:count, count:]
        quick = triangle[count:, count:]
        shear = solve_sylvester(slow, -quick, -coupling) if coupling.size else coupling
        outputs = self.outputs @ turn
        inputs = turn.conj().T @ self.inputs
        damping = -((outputs[..., :count] @ shear + outputs[..., count:]) @ inputs[count:]).real
        damping[-1] += lumped_damping
        lags, shapes = np.linalg.eig(slow)
        # A lag far shorter than the fastest cycle may come out with the sign of a growing pole.
        lags = np.where((lags.real > 0) & (np.abs(lags) < 1), -lags.conj(), lags)
        driven = np.linalg.solve(shapes, inputs[:count] - shear @ inputs[count:])
        return Response(self.static, damping, outputs[..., :count] @ shapes, driven, lags / top)


def _alike(first: Floats, second: Floats, tolerance: float) -> bool:
    """For matrices at several frequencies."""
    return bool(np.all(np.abs(first - second).max(axis=(1, 2)) <= tolerance * np.abs(first).max(axis=(1, 2))))


def _forces_of(motion: SmallMotion, names: Collection[str], change: Floats, outflows: Floats | None) -> Floats:
    """Those of some components on the coordinates, for a change of the unknowns and scaled outflows."""
    state = motion.state
    residual = state.residual_change(change, motion.tangent.wanted, of=[state.evaluations[name] for name in names])
    if outflows is not None:
        by_component = state.by_component(outflows * state.store_scales)
        for name in names:
            state.evaluations[name].add_drained(by_component[name], residual)
    return -motion.coordinates.motions.T @ residual


def response_of(motion: SmallMotion, top: float, groups: Sequence[Collection[str]] = ()) -> Response:
    """The dynamic stiffness, accurate up to the angular frequency `top`. Raises Stalled.

    Each of `groups` names some components, whose share is kept apart.
    """
    arms = motion.coordinates.arms

    def shares(reaction: SteadyReaction, outflows: Floats | None = None) -> Floats:
        of_groups = [_forces_of(motion, names, reaction.change, outflows) for names in groups]
        return np.array([*of_groups, reaction.forces - sum(of_groups)])

    moved = motion.moved(np.diag(1 / arms))
    static = -shares(moved) * arms
    # A stiff spring would hide the films' share from the test of convergence, so the springs are left out of that.
    lumped = [name for name, evaluation in motion.state.evaluations.items() if not len(evaluation.store_scales)]
    lumped_stiffness = np.diag(motion.coordinates.springs) - _forces_of(motion, lumped, moved.change, None) * arms
    lumped_damping = motion.lumped_damping()
    tested = 1j * top / 4.0 ** np.arange(7)
    scales = np.outer(arms, arms)

    basis = moved.contents[:, :0]  # orthonormal outflows
    images = moved.contents[:, :0]  # the contents that each causes
    outputs = np.zeros((len(static), len(arms), 0))  # and the forces
    newest = moved.contents
    before = None
    for _ in range(_MOST_STEPS):
        directions = new_directions(newest, basis, 1e-7)
        if directions.size:
            drained = motion.drained(directions)
            newest = drained.contents
            basis = np.hstack([basis, directions])
            images = np.hstack([images, newest])
            outputs = np.concatenate([outputs, shares(drained, directions)], axis=2)
        projection = _Projection(static, outputs, basis.T @ images, basis.T @ moved.contents * arms)
        now = np.array([projection.at(s) - lumped_stiffness for s in tested]) / scales
        if not directions.size or not newest.any() or (before is not None and _alike(now, before, TOLERANCE)):
            response = projection.by_lags(top, lumped_damping)
            by_lags = np.array([response.at(s) - lumped_stiffness - s * lumped_damping for s in tested]) / scales
            if _alike(now, by_lags, 1e-3):
                return response
        before = now

    dynamics = motion.state.machine.case.dynamics
    remedy = "; lower dynamics.max_frequency" if dynamics and dynamics.max_frequency else ""
    raise Stalled(f"the frequency response does not settle up to {top / math.tau:.4g} Hz{remedy}")
