"""The balance of flow in a film's recesses: what each restrictor brings in must leave over the lands.

The lands are linear in the recesses' pressures, so they enter here as a small matrix of conductances. Only the
restrictors' laws are nonlinear, and Newton's method finds the pressures at which the two agree.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from padflex.case.restrictors.base import Law, LawResidual, Pressures
from padflex.fluids.oil import Oil
from padflex.solvers.newton import Iterate, newton
from padflex.support.arrays import Floats, Mask

_TOLERANCE = 1e-9  # of the greatest level
_FULL_STEPS = 40  # a search that takes more goes round a kink of a law, and its steps are shortened


@dataclass(frozen=True)
class RecessBalance:
    """Recesses in balance, with the matrices of their response to small changes.

    A recess's level is its pressure. Below zero the recess is starved: its pressure is ambient, and the level stands
    for its empty share.
    """

    levels: Floats
    starved: Mask
    flows: Floats  # through the restrictors
    outflow_per_level: Floats  # over the lands
    level_per_outflow: Floats  # for an extra outflow from each recess
    level_per_supply: Floats  # for a rise of each supply pressure

    @property
    def pressures(self) -> Floats:
        return np.where(self.starved, 0.0, self.levels)


@dataclass(frozen=True)
class Feed:
    """For each recess: the pressure before its restrictor, that restrictor's law, and the oil in it."""

    supply_pressures: Floats  # infinite where a pump forces its flow
    laws: Sequence[Law]
    oils: Sequence[Oil]

    def balanced(
        self,
        dragged: Floats,
        conductance: Floats,
        when_starved: Floats | None = None,
        likely_starved: Mask | None = None,
    ) -> RecessBalance:
        """Balance recesses whose outflow over the lands is `dragged + conductance @ pressures`. Raises Stalled.

        A recess that is drained faster than it can be fed stays at ambient pressure, and takes its column of
        `when_starved` in place of that of `conductance`. The search starts with those that are `likely_starved` so.
        """
        levels = np.where(np.isfinite(self.supply_pressures), self.supply_pressures / 2, 0.0)
        if not len(levels):
            return RecessBalance(levels, levels > 0, levels, conductance, conductance, conductance)
        if likely_starved is not None:
            levels[likely_starved] = -1e-9
        if when_starved is None:
            when_starved = np.diag(np.abs(np.diag(conductance)))
        start = _RecessLevels(_Recesses(self, dragged, conductance, when_starved), levels)
        return newton(start, _TOLERANCE, 300).solution.finished()


@dataclass(frozen=True)
class _Recesses:
    """The arguments of `Feed.balanced`."""

    feed: Feed
    dragged: Floats
    conductance: Floats
    when_starved: Floats


class _RecessLevels(Iterate):
    """Trial levels, with each restrictor's law linearised about them."""

    subject = "the imbalance of flow in the recesses"

    def __init__(self, recesses: _Recesses, levels: Floats, steps_taken: int = 0) -> None:
        self.recesses = recesses
        self.levels = levels
        self.steps_taken = steps_taken
        self.starved = np.array(
            [level < 0 and self._can_starve(recess) for recess, level in enumerate(levels.tolist())]
        )
        self.outflow_per_level = np.where(self.starved, recesses.when_starved, recesses.conductance)
        self.flows = recesses.dragged + self.outflow_per_level @ levels
        residuals, self.by_supply, by_level, self.by_flow = np.transpose(list(map(self._law, range(len(levels)))))

        # Each law has a unit of its own. Scaled so, each residual is about the change of level that removes it.
        own_conductances = np.abs(np.diag(recesses.conductance))
        sizes = np.abs(by_level) + np.abs(self.by_flow) * own_conductances
        tangent = -np.diag(by_level) - self.by_flow[:, None] * self.outflow_per_level
        self.inverse = np.linalg.inv(tangent / sizes[:, None]) / sizes
        self.correction = self.inverse @ residuals
        self.scale = max(np.abs(levels).max(), np.abs(recesses.dragged / own_conductances).max(), 1e-100)

    def _most_flow(self, recess: int) -> float:
        """What a restrictor gives to a recess at ambient pressure."""
        feed = self.recesses.feed
        return feed.laws[recess].flow(Pressures(feed.supply_pressures[recess], 0.0), feed.oils[recess])

    def _can_starve(self, recess: int) -> bool:
        return math.isfinite(self._most_flow(recess))

    def _law(self, recess: int) -> LawResidual:
        feed = self.recesses.feed
        law = feed.laws[recess]
        supply = feed.supply_pressures[recess]
        if not self.starved[recess]:
            return law.residual(Pressures(supply, self.levels[recess]), self.flows[recess], feed.oils[recess])
        most = self._most_flow(recess)
        at_ambient = law.residual(Pressures(supply, 0.0), most, feed.oils[recess])
        flow_per_supply = at_ambient.by_supply / max(-at_ambient.by_flow, 1e-100)
        return LawResidual(most - self.flows[recess], flow_per_supply, 0.0, -1.0)

    @property
    def error(self) -> float:
        return float(np.abs(self.correction).max() / self.scale)

    def step(self) -> Floats:
        return self.correction if self.steps_taken < _FULL_STEPS else 0.3 * self.correction

    def moved(self, step: Floats) -> "_RecessLevels":
        return _RecessLevels(self.recesses, self.levels + step, self.steps_taken + 1)

    def finished(self) -> RecessBalance:
        """With its last, small correction."""
        return RecessBalance(
            levels=self.levels + self.correction,
            starved=self.starved,
            flows=self.flows + self.outflow_per_level @ self.correction,
            outflow_per_level=self.outflow_per_level,
            level_per_outflow=self.inverse * self.by_flow,
            level_per_supply=self.inverse * self.by_supply,
        )
