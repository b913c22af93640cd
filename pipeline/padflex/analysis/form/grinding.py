"""The forms that can be ground into a bearing's face, as functions of the places in which a form is given."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.polynomial.legendre import legvander

from padflex.film.base import Film
from padflex.film.form_error import Places
from padflex.support.arrays import Floats

Shape = Literal["taper", "crown", "free"]
_DEGREE = 6


@dataclass(frozen=True, eq=False)
class Grinding:
    """For all the films of one bearing. The first term of a form is a change of size, and the others are its shape."""

    films: Sequence[Film]
    shape: Shape
    depth: float = math.inf  # from its highest point to its lowest

    @cached_property
    def _places(self) -> list[Places]:
        return [Places.on(film.footprint, *film.grid.nodes) for film in self.films]

    @cached_property
    def _arcs(self) -> list[tuple[float, float]]:
        """The middle and half the arc of each separate pad of a journal."""
        if self.films[0].footprint.periodic or "z" not in self._places[0].ends or "angle" not in self._places[0].values:
            return []
        return [
            (float(own.min() + own.max()) / 2, float(np.ptp(own)) / 2)
            for own in (each.values["angle"] for each in self._places)
        ]

    @property
    def pad_count(self) -> int:
        """Of those that have forms of their own."""
        return max(len(self._arcs), 1)

    def _shares(self, values: dict[str, Floats]) -> tuple[Floats, Floats | None, Floats]:
        """From -1 to 1: along a taper, and across a pad. Then the number of the pad."""
        places = self._places[0]
        shares = {name: (2 * values[name] - low - high) / (high - low) for name, (low, high) in places.ends.items()}
        along = shares.pop(places.along)
        pad = np.zeros(len(values[places.along]))
        if not self._arcs:
            return along, next(iter(shares.values()), None), pad
        turns = np.array(
            [((values["angle"] - middle + math.pi) % math.tau - math.pi) / half for middle, half in self._arcs]
        )
        pad = np.abs(turns).argmin(axis=0)
        return along, np.clip(turns[pad, np.arange(len(pad))], -1, 1), pad

    def terms(self, values: dict[str, Floats], shape: Shape | None = None) -> tuple[Floats, Floats]:
        """(point, term), and how much each term bends."""
        along, across, pad = self._shares(values)
        if (shape := shape or self.shape) == "taper":
            return np.column_stack([along**0, along]), np.zeros(2)
        if shape == "crown":
            middle = (values["radius"] / self._places[0].ends["radius"][1]) if "radius" in values else along
            terms = np.column_stack([along**0, middle**2, *([] if across is None else [across**2])])
            return terms, np.zeros(terms.shape[1])
        first = legvander(along, _DEGREE)
        bends = np.arange(_DEGREE + 1.0) ** 2
        if across is None:
            orders = np.arange(1, min(max(3 * self.films[0].footprint.recesses, 6), 24) + 1)
            angles = np.outer(values["angle"], orders)
            reach = values.get("radius", 1 + 0 * along)
            second = np.hstack(
                [along[:, None] ** 0, np.hstack([np.cos(angles), np.sin(angles)]) * (reach / self._reach)[:, None]]
            )
            more = np.concatenate([[0], orders, orders]) ** 1.0
        else:
            second = legvander(across, _DEGREE)
            more = bends
        terms = (first[:, :, None] * second[:, None]).reshape(len(along), -1)
        bends = np.add.outer(bends, more).ravel()
        pads = range(self.pad_count)
        own = [terms * (pad == each)[:, None] for each in pads]
        return np.hstack([terms[:, :1], own[0][:, 1:], *own[1:]]), np.tile(bends, len(pads))

    @property
    def _reach(self) -> float:
        return self._places[0].ends.get("radius", (0, 1))[1]

    @cached_property
    def at_nodes(self) -> dict[str, Floats]:
        """The places of all its films' nodes."""
        return {name: np.concatenate([each.values[name] for each in self._places]) for name in self._places[0].values}

    @cached_property
    def areas(self) -> Floats:
        return np.abs(np.concatenate([film.grid.node_areas for film in self.films]))

    @cached_property
    def _fitting(self) -> tuple[Floats, Floats]:
        """The terms at the nodes, and their least squares. A slight cost on bending keeps a form calm over a recess."""
        terms, bends = self.terms(self.at_nodes)
        weighted = terms.T * self.areas / self.areas.sum()
        return terms, np.linalg.solve(weighted @ terms + np.diag(2e-7 * bends**2 + 1e-12), weighted)

    def fitted(self, wanted: Floats) -> Floats:
        """The weights of the terms that come nearest to a form at the nodes."""
        return self._fitting[1] @ wanted

    def form(self, weights: Floats, values: dict[str, Floats] | None = None) -> Floats:
        """Within the depth, at the nodes or at other places. A free form is cut off, and another is made shallower."""
        whole = self._fitting[0] @ weights
        own = whole if values is None else self.terms(values)[0] @ weights
        low = float(whole.min())
        span = float(np.ptp(whole))
        if span <= self.depth:
            return np.clip(own, low, low + span)
        if self.shape != "free":
            mean = self.areas @ whole / self.areas.sum()
            return mean + (np.clip(own, low, low + span) - mean) * self.depth / span
        lows = low + np.linspace(0, span - self.depth, 41)
        low = min(lows.tolist(), key=lambda each: self.areas @ (np.clip(whole, each, each + self.depth) - whole) ** 2)
        return np.clip(own, low, low + self.depth)

    @cached_property
    def lines(self) -> dict[str, Floats]:
        """Those of a table, along each of the two places."""
        lines = {name: np.linspace(*ends, 21) for name, ends in self._places[0].ends.items()}
        if "radius" in lines:  # over the lands alone
            lines["radius"] = np.linspace(self.at_nodes["radius"].min(), self.at_nodes["radius"].max(), 21)
        if self._arcs:
            return {
                "angle": np.concatenate([middle + half * np.linspace(-1, 1, 17) for middle, half in self._arcs])
            } | lines
        return {"angle": np.arange(120) * math.tau / 120} | lines if "angle" in self.at_nodes else lines

    def table(self, weights: Floats) -> tuple[dict[str, Floats], Floats]:
        """The lines, and the form where they cross. A place with which it does not vary is left out."""
        lines = dict(self.lines)
        grids = np.meshgrid(*lines.values(), indexing="ij")
        form = self.form(weights, {name: grid.ravel() for name, grid in zip(lines, grids)}).reshape(grids[0].shape)
        for axis, name in enumerate(list(lines)):
            if name == "angle" and self.pad_count > 1:  # it tells the pads apart
                continue
            if len(lines) == 2 and np.ptp(form, axis=axis).max() <= 0.01 * np.ptp(form):
                del lines[name]
                form = form.mean(axis=axis)
        return lines, form


def by_pad(lines: dict[str, Floats], form: Floats, count: int) -> list[tuple[dict[str, Floats], Floats]]:
    """A `Grinding.table` over several pads around a shaft, as one table for each."""
    if count == 1:
        return [(lines, form)]
    angles = np.split(lines["angle"], count)
    return [(lines | {"angle": own}, values) for own, values in zip(angles, np.split(form, count))]
