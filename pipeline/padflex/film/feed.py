"""The balance of flow in a film's recesses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from padflex.film.restrictors import Restrictor
from padflex.film.supplies import Inlet
from padflex.film.turbulence import Oil
from padflex.support.arrays import Floats, Mask


@dataclass(frozen=True)
class RecessBalance:
    """A recess's level is its pressure. Below zero it is starved, and the level stands for its empty share."""

    levels: Floats
    starved: Mask
    flows: Floats
    outflow_per_level: Floats
    level_per_outflow: Floats
    level_per_supply: Floats

    @property
    def pressures(self) -> Floats:
        return np.where(self.starved, 0.0, self.levels)


@dataclass(frozen=True)
class Feed:
    """For each recess its inlet, its restrictor and the oil in that."""

    inlets: Sequence[Inlet]
    restrictors: Sequence[Restrictor]
    oils: Sequence[Oil]

    @cached_property
    def supplies(self) -> Floats:
        return np.array([inlet.pressure for inlet in self.inlets])

    def drops(self, pressures: Floats) -> Floats:
        """From the pump to each recess."""
        return np.where(np.isfinite(self.supplies), self.supplies - pressures, 0) + [
            each.line_loss for each in self.inlets
        ]

    def settle(
        self,
        dragged: Floats,
        conductance: Floats,
        when_starved: Floats | None = None,
        likely_starved: Mask | None = None,
    ) -> RecessBalance:
        """Balance recesses whose outflow is `dragged + conductance @ pressures`.

        One that is drained faster than it can be fed stays at ambient pressure, and takes its column of `when_starved`.
        """
        own, supplies = np.abs(np.diag(conductance)), self.supplies
        levels, none = np.where(np.isfinite(supplies), supplies / 2, 0.0), np.zeros(len(own), dtype=bool)
        if likely_starved is not None:
            levels[likely_starved] = -1e-9
        if not len(own):
            return RecessBalance(levels, none, levels, conductance, conductance, conductance)
        when_starved, settled = np.diag(own) if when_starved is None else when_starved, False
        for attempt in range(300):
            most = {k: self.restrictors[k].flow(supplies[k], self.oils[k]) for k in np.flatnonzero(levels < 0).tolist()}
            starved = none.copy()
            starved[[k for k, flow in most.items() if math.isfinite(flow)]] = True
            columns = np.where(starved, when_starved, conductance)
            flows, rows = dragged + columns @ levels, []
            for k, (each, oil) in enumerate(zip(self.restrictors, self.oils)):
                if starved[k]:
                    _, by_drop, by_flow = each.balance(supplies[k], most[k], oil)
                    rows.append((most[k] - flows[k], by_drop / max(-by_flow, 1e-100), -1.0))
                else:
                    rows.append(each.balance(supplies[k] - levels[k], flows[k], oil))
            misfit, by_drop, by_flow = np.transpose(rows)
            sizes = by_drop * ~starved - by_flow * own  # so that the misfit is about the change that removes it
            inverse = np.linalg.inv((np.diag(by_drop * ~starved) - by_flow[:, None] * columns) / sizes[:, None]) / sizes
            if settled:
                return RecessBalance(levels, starved, flows, columns, inverse * by_flow, inverse * by_drop)
            step = inverse @ misfit
            settled = np.abs(step).max() <= 1e-9 * max(np.abs(levels).max(), np.abs(dragged / own).max())
            levels = levels + step * (1 if attempt < 40 or settled else 0.3)
        raise np.linalg.LinAlgError("the flows in the recesses do not settle")
