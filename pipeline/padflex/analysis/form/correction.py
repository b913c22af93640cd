"""The forms that make a machine's gaps even, or that serve best over a range of loads."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from padflex.analysis.form.grinding import Grinding
from padflex.analysis.statics.equilibrium import equilibrium
from padflex.analysis.statics.loading import cold
from padflex.build import build
from padflex.errors import NoSolutionError
from padflex.machine.state import MachineState
from padflex.model.condition import Condition
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID, Motion, rigid_motion

Weights = dict[str, Floats]  # of each bearing's terms


def _without(values: Floats, motions: Floats, areas: Floats) -> Floats:
    """Less the nearest combination of some columns."""
    roots = np.sqrt(areas)[:, None]
    sizes = np.linalg.norm(motions, axis=0)
    motions = motions[:, sizes > 1e-9] / sizes[sizes > 1e-9]
    return values - motions @ np.linalg.lstsq(motions * roots, values * roots[:, 0], rcond=1e-6)[0]


def unevenness(state: MachineState, bearing: str) -> float:
    """From peak to valley over the lands, less the rotor's shift and tilt and an even change of size."""
    films = [state.films[place] for place in state.machine.films_of(bearing)]
    motions = np.concatenate([rigid_motion(film.film.footprint.surface, *film.film.grid.nodes) for film in films])
    areas, gaps = (
        np.concatenate(own) for own in zip(*((np.abs(film.film.grid.node_areas), film.gap) for film in films))
    )
    uneven = _without(gaps, np.column_stack([gaps**0, motions]), areas)
    by_film = np.split(uneven, np.cumsum([len(film.gap) for film in films])[:-1])
    heights = [
        film.film.short_waves.gap_with_them(own).ravel() if film.film.short_waves else own
        for film, own in zip(films, by_film)
    ]
    return float(np.ptp(np.concatenate(heights)))


class Correction:
    def __init__(self, state: MachineState, grindings: dict[str, Grinding]) -> None:
        self.start = state
        self.grindings = grindings

    def state(self, weights: Weights, condition: Condition, near: MachineState) -> MachineState:
        """With these forms added to the films' own. Raises NoSolutionError."""
        plain = self.start.machine
        corrections: dict[int, Floats] = {}
        for name, grinding in self.grindings.items():
            ends = np.cumsum([film.grid.count for film in grinding.films])
            corrections |= dict(zip(plain.films_of(name), np.split(grinding.form(weights[name]), ends[:-1])))
        corrected = build(plain.case, plain.films, plain.placed_parts, plain.elastic, corrections)
        return equilibrium(corrected, condition, near.unknowns)

    def _cancelling(self, state: MachineState) -> Weights:
        """The corrections that undo a state's deflection and growth, and the given form errors.

        What the floating coordinates can take up by a rigid motion is left to them.
        """
        machine = state.machine
        deflections = state.unknowns * machine.is_deflection
        gaps = [machine.gaps[film] for name in self.grindings for film in machine.films_of(name)]
        errors = [gap.opening(deflections).lands + gap.film.form for gap in gaps]
        rigid_moves = np.eye(machine.size, machine.coordinates)[:, state.floating & ~machine.sprung]
        motions = np.concatenate([gap.opening(rigid_moves).lands for gap in gaps])
        areas = [each.areas for each in self.grindings.values()]
        wanted = np.split(
            -_without(np.concatenate(errors), motions, np.concatenate(areas)), np.cumsum(list(map(len, areas)))[:-1]
        )
        return {name: grinding.fitted(own) for (name, grinding), own in zip(self.grindings.items(), wanted)}

    def even(self) -> Weights:
        """The deflection follows the form, so the two are found together, by Anderson's method."""
        point = self.start
        names = list(self.grindings)
        seen = list[tuple[Floats, Floats]]()
        weights = {name: 0 * own for name, own in self._cancelling(point).items()}
        ends = np.cumsum([len(weights[name]) for name in names])[:-1]
        for _ in range(40):
            now, wanted = (
                np.concatenate([each[name] for name in names]) for each in (weights, self._cancelling(point))
            )
            if np.abs(wanted - now).max() < 1e-5 * point.machine.clearance:
                return weights
            seen = [*seen[-5:], (wanted, wanted - now)]
            answers, misfits = (np.transpose(each) for each in zip(*seen))
            step = wanted - np.diff(answers) @ np.linalg.lstsq(np.diff(misfits), misfits[:, -1])[0] - now
            for share in (1, 0.5, 0.2):
                try:
                    weights = dict(zip(names, np.split(now + share * step, ends)))
                    point = self.state(weights, point.condition, point)
                    break
                except NoSolutionError:
                    if share == 0.2:
                        raise
        raise NoSolutionError(
            "No form was found: it does not settle with the deflection that it causes. Limit its depth."
        )

    def best(
        self, even: Weights, conditions: Sequence[Condition], cost: Callable[[list[MachineState]], float]
    ) -> Weights:
        """The even form with more or less of its shape, and with a taper or a crown, for the least cost.

        The mean gaps stay as they are, and no least gap falls below half of what the even form leaves.
        """
        shape = next(iter(self.grindings.values())).shape
        ways: list[Weights] = []
        for simple in ("taper", "crown") if shape == "free" else (shape,):
            terms = {name: each.terms(each.at_nodes, simple)[0] for name, each in self.grindings.items()}
            for term in range(1, max(own.shape[1] for own in terms.values())):
                ways.append(
                    {
                        name: self.grindings[name].fitted(
                            own[:, term] * each.films[0].clearance if term < own.shape[1] else 0 * own[:, 0]
                        )
                        for (name, own), each in zip(terms.items(), self.grindings.values())
                    }
                )
        ways += [{name: 4 * own for name, own in even.items()}] * (shape == "free")

        def weights_at(place: Floats) -> Weights:
            found = {
                name: own + sum(share * way[name] for share, way in zip(place, ways)) for name, own in even.items()
            }
            for name, each in self.grindings.items():
                found[name][0] -= each.areas @ (each.form(found[name]) - each.form(even[name])) / each.areas.sum()
            return found

        starts = [self.state(even, condition, self.start) for condition in conditions]
        unit = abs(cost(starts)) or 1.0
        least = min(each.least_gaps.min() for each in starts) / 2

        def judged(place: Floats) -> float:
            try:
                states = [self.state(weights_at(place), each.condition, each) for each in starts]
            except NoSolutionError:
                return 10 + float(np.abs(place).sum())
            return cost(states) / unit + 10 * max(1 - min(each.least_gaps.min() for each in states) / least, 0)

        options = {"initial_tr_radius": 0.15, "final_tr_radius": 2e-3, "maxfev": 25 * len(ways) + 15}
        bounds = [(-1, 1)] * len(ways)
        found = scipy.optimize.minimize(judged, np.zeros(len(ways)), method="COBYQA", bounds=bounds, options=options)
        return weights_at(found.x)


class Unloaded(NamedTuple):
    """A bearing's faces as they are assembled, centred and with no pressure."""

    least_gap: float
    contact_share: float  # of the lands: that within a micrometre of the least gap
    unevenness: float


def without_pressure(state: MachineState, bearing: str) -> Unloaded:
    own = [state.machine.gaps[place] for place in state.machine.films_of(bearing)]
    by_assembly = state.deformed.by_assembly
    gaps = np.concatenate([gap.film.clearance + gap.film.form + gap.opening(by_assembly).lands for gap in own])
    areas = np.concatenate([gap.film.grid.node_areas for gap in own])
    share = np.clip(areas[gaps < gaps.min() + 1e-6].sum() / areas.sum(), 0, 1)
    return Unloaded(float(gaps.min()), float(share), float(np.ptp(gaps)))


def elsewhere(state: MachineState, name: str) -> MachineState:
    """At "start-up", still and cold; or "cold", at its speed before anything has warmed. Raises NoSolutionError."""
    machine = state.machine
    condition = state.condition.with_motion(Motion()) if name == "start-up" else state.condition
    start = machine.layout.taken_over({"rotor": state.unknowns[:RIGID]})
    return equilibrium(machine, cold(machine, condition), start)
