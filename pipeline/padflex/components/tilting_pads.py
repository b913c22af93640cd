"""A pad with no feed that tilts on a hinge, and so forms its own wedge.

Such a pad has false balances. Where its gap only widens along the sliding, the film cavitates all over, and puts no
moment on it at any tilt. A real pad does not stay there: once its leading part takes any pressure, it tilts on until
its centre of pressure lies over the pivot. So this component searches for that tilt, coming from the side of a steep
wedge, whenever the pad is not near it. A ball also gets a very weak spring toward a steep wedge, so that even a pad
with no load has one tilt.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from padflex.components.films import FilmComponent, FilmEvaluation
from padflex.components.joints import Joint
from padflex.model.component import Component, Evaluation, Wanted
from padflex.model.condition import Condition
from padflex.solvers.roots import root_between
from padflex.support.arrays import Floats

_SPRING_MOMENT = 1e-5  # of the wedge's scale. It acts as a shift of the pivot by about 0.02 % of the pad's arc.
_SLACK_WEDGE = 30  # the tilt at which that spring is slack, in clearances over the pad's arc
_ACROSS = 100  # times as stiff about the other axes, so that an idle pad that its heat has bent does not wander
_IDLE = 300  # a pad that carries less than so many times the spring's moment, over its arc, has no load
_LEAST_EXITS = (0.3, 0.1, 0.03)  # the gaps at the trailing edge from which the search starts, as shares of the middle's


class TiltingPad(Component):
    """It adds nothing to R itself: the `hinge` has the unknowns and the spring, and the `film` has the pressure."""

    def __init__(self, hinge: Joint, film: FilmComponent, size: int, speed: float, viscosity: float) -> None:
        self.name = f"tilt of {film.name}"
        self.hinge = hinge
        self.film = film
        footprint = film.film.footprint
        clearance = film.film.clearance
        self._arc = float(np.ptp(footprint.u_edges)) * footprint.widest
        # The change of all unknowns for a radian of tilt about z that opens the leading edge.
        self.tilt = np.zeros(size)
        self.tilt[hinge.rows] = hinge.motion[5]
        opening = film.gap.opening(self.tilt).lands
        self.tilt *= -np.sign(speed * np.cov(opening, film.film.grid.nodes[0])[0, 1])

        sliding = abs(speed) * footprint.widest
        wedge_force = viscosity * sliding * self._arc * float(film.film.grid.areas.sum()) / clearance**2
        self._spring_moment = _SPRING_MOMENT * wedge_force * self._arc
        if not hinge.springs[-3:].any():
            slack = _SLACK_WEDGE * clearance / self._arc
            hinge.springs[-3:] = self._spring_moment / slack * np.array([_ACROSS, _ACROSS, 1])
            hinge.rest = slack * self.tilt[hinge.rows]

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return Evaluation()

    def is_idle(self, evaluations: Mapping[str, Evaluation]) -> bool:
        """Whether it carries next to no load."""
        film = evaluations[self.film.name]
        assert isinstance(film, FilmEvaluation)
        return bool(np.linalg.norm(film.force[:3]) * self._arc < _IDLE * self._spring_moment)

    def reseating(self, unknowns: Floats, condition: Condition, evaluations: Mapping[str, Evaluation]) -> Floats | None:
        if not (condition.free[self.hinge.rows].all() and condition.motion.speed):
            return None
        stiffness = np.zeros((len(unknowns), 1))
        for name in (self.film.name, self.hinge.name):
            evaluations[name].add_tangent(self.tilt[:, None], stiffness, Wanted())
        if self.tilt @ stiffness[:, 0] > 0 and not self.is_idle(evaluations):
            return None

        def closing_moment(further: float) -> float:
            """That which closes the leading edge, after a further tilt."""
            tilted = unknowns + further * self.tilt
            residual = np.zeros(len(unknowns))
            film = self.film.evaluate(tilted, condition, evaluations[self.film.name])
            assert isinstance(film, FilmEvaluation)
            self.film.gap.add_residual(film.pressure, residual)
            self.hinge.evaluate(tilted, condition, None).add_residual(residual)
            return float(self.tilt @ residual)

        steeper = None
        for further in self._tilts_to_try(unknowns):
            if closing_moment(further) > 0:
                steeper = further
            elif steeper is not None:
                return self.tilt * root_between(closing_moment, further, steeper, xtol=1e-12 * abs(steeper - further))
        return None

    def _tilts_to_try(self, unknowns: Floats) -> Iterator[float]:
        """Further tilts, from the steepest wedge to a gap that widens as steeply."""
        gaps = self.film.gaps(unknowns).lands
        per_tilt = self.film.gap.opening(self.tilt).lands
        closing = per_tilt < 0
        opening = per_tilt > 0
        middle = float(gaps[np.abs(per_tilt).argmin()])
        steepest = [((share * middle - gaps[closing]) / per_tilt[closing]).min() for share in _LEAST_EXITS[::-1]]
        flattest = ((_LEAST_EXITS[0] * middle - gaps[opening]) / per_tilt[opening]).max()
        yield from steepest[:-1]
        yield from np.linspace(steepest[-1], flattest, 13)
