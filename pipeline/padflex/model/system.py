"""The sum of all components, and that sum at one set of values of the unknowns."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from padflex.model.component import Component, Deflected, Elasticity, Evaluation, Mass, Wanted
from padflex.model.condition import Condition
from padflex.model.layout import COORDINATE_KINDS, Kind, Layout
from padflex.solvers.failures import singular_as_failure
from padflex.support.arrays import Floats, Indices, Mask


class System:
    """Components that share one layout of unknowns, and the elastic parts between them."""

    def __init__(self, layout: Layout, components: Sequence[Component], elasticity: Elasticity) -> None:
        self.layout = layout
        self.components = components
        self.elasticity = elasticity
        self.size = layout.size
        self.coordinates = layout.coordinates
        self.is_coordinate = layout.of_kind(*COORDINATE_KINDS)
        self.is_deflection = layout.of_kind(Kind.DEFLECTION)
        self.is_temperature = layout.of_kind(Kind.TEMPERATURE)

    @cached_property
    def masses(self) -> list[Mass]:
        return [mass for component in self.components for mass in component.masses()]

    def _over_the_coordinates(self, matrices: Iterable[tuple[Mass, Floats]]) -> Floats:
        count = self.coordinates
        own = (mass.motion[:, :count].T @ matrix @ mass.motion[:, :count] for mass, matrix in matrices)
        return sum(own, np.zeros((count, count)))

    @cached_property
    def rigid_mass(self) -> Floats:
        """M over the coordinates."""
        return self._over_the_coordinates((mass, mass.inertia) for mass in self.masses)

    @cached_property
    def rigid_gyroscopic(self) -> Floats:
        """The gyroscopic matrix over the coordinates, at 1 rad/s."""
        return self._over_the_coordinates((mass, mass.gyroscopic()) for mass in self.masses if mass.gyroscopic)


class UnitMoves(NamedTuple):
    """How all unknowns follow, heat included, when each of a few is `moved` by its scale. See tangent.py."""

    moved: Indices
    changes: Floats  # (unknown, moved one)


class SystemState:
    """A system under a condition, with its unknowns at some values: in balance or not. Making one raises Stalled.

    `near` is a state of the same machine, on any mesh, from which the components' inner solves may start.
    """

    def __init__(
        self, system: System, condition: Condition, unknowns: Floats, near: "SystemState | None" = None
    ) -> None:
        self.system = system
        self.condition = condition
        self.unknowns = unknowns
        self.history: list[float] = []  # the error at each of Newton's steps, once it has been brought into balance
        self._latest_deformed: Deflected | None = near._latest_deformed if near else None
        # The latest that were found here or on the way here. They only save work.
        self.unit_moves: UnitMoves | None = near.unit_moves if near and near.system is system else None
        nearby = near.evaluations if near else {}
        with singular_as_failure():
            self.evaluations: dict[str, Evaluation] = {
                component.name: component.evaluate(unknowns, condition, nearby.get(component.name))
                for component in system.components
            }

    def at(self, unknowns: Floats, condition: Condition | None = None) -> Self:
        """The same system at other values, and perhaps under another condition. Raises Stalled."""
        return type(self)(self.system, condition or self.condition, unknowns, self)

    def under(self, condition: Condition) -> Self:
        """The same values under another condition. Raises Stalled."""
        return self.at(self.unknowns, condition)

    def reseated(self) -> Self:
        """This state, or one from which Newton's method does not lead to a false balance. Raises Stalled."""
        asked = (each.reseating(self.unknowns, self.condition, self.evaluations) for each in self.system.components)
        changes = [change for change in asked if change is not None]
        return self.at(self.unknowns + np.sum(changes, axis=0)) if changes else self

    # What must balance

    @cached_property
    def residual(self) -> Floats:
        """R. In the row of a held unknown it is what must be applied there to hold it."""
        residual = np.zeros(self.system.size)
        for evaluation in self.evaluations.values():
            evaluation.add_residual(residual)
        if step := self.condition.step:
            count = self.system.coordinates
            residual[:count] += step.inertia @ self.unknowns[:count] - step.momentum
        return residual

    @cached_property
    def deformed(self) -> Deflected:
        """The parts under the forces of this state. Raises Stalled."""
        self._latest_deformed = self.system.elasticity.deformed(
            -self.residual, self.unknowns, self.condition, self._latest_deformed
        )
        return self._latest_deformed

    @cached_property
    def is_placed(self) -> Mask:
        """The rows that say where an unknown is, and not what balances: the held unknowns and the deflections."""
        return ~self.condition.free | self.system.is_deflection

    @cached_property
    def imbalance(self) -> Floats:
        """Zero in a solution: R, or in a row that `is_placed`, how far the unknown is from its place."""
        deflections = self.deformed.deflections
        places = np.where(self.system.is_deflection, self.condition.elasticity * deflections, self.condition.held_at)
        return np.where(self.is_placed, self.unknowns - places, self.residual)

    @cached_property
    def residual_sizes(self) -> Floats:
        """The size of the terms in each row of R before they cancel."""
        system = self.system
        sizes = np.full(system.size, 1e-30)
        for evaluation in self.evaluations.values():
            evaluation.add_sizes(sizes)
        # A coordinate that nothing acts on is still measured against a small part of the greatest force.
        return sizes + 1e-3 * self._greatest_work(sizes) / system.layout.scales * system.is_coordinate

    def _greatest_work(self, sizes: Floats) -> float:
        """Of any coordinate's force over its scale, so that forces and moments can be compared."""
        count = self.system.coordinates
        return float((sizes[:count] * self.system.layout.scales[:count]).max())

    @cached_property
    def row_scales(self) -> Floats:
        """Divisors that make the rows of the tangent alike. The coordinates share one, which keeps it symmetric."""
        of_coordinates = self._greatest_work(self.residual_sizes) / self.system.layout.scales
        return np.where(self.system.is_coordinate, of_coordinates, self.residual_sizes)

    @cached_property
    def imbalance_sizes(self) -> Floats:
        """The size against which each imbalance is measured."""
        scales = self.system.layout.scales
        stretch = max(1.0, 1e-3 * float(np.abs(self.unknowns / scales).max()))  # for the round-off of large values
        return np.where(self.is_placed, stretch * scales, self.residual_sizes)

    @property
    def error(self) -> float:
        """The greatest imbalance, as a share of its size."""
        return float(np.abs(self.imbalance / self.imbalance_sizes).max())

    @cached_property
    def is_calm(self) -> Mask:
        """The temperatures that cannot run away by themselves in this state, though in others they may."""
        calm = np.zeros(self.system.size, dtype=bool)
        for evaluation in self.evaluations.values():
            evaluation.mark_calm(calm)
        return calm

    def safe_share(self, step: Floats) -> float:
        """The share of a step that every component's tangent can be trusted for."""
        return min(evaluation.safe_share(step) for evaluation in self.evaluations.values())

    @property
    def margins(self) -> Floats:
        """How far it is from each event of its components, such as a touchdown."""
        return np.concatenate([evaluation.margins for evaluation in self.evaluations.values()])

    def check(self) -> None:
        """Raise Stalled if the machine could not run in this state."""
        for evaluation in self.evaluations.values():
            evaluation.check()
        self.deformed.check()

    # Small changes. Each array has a column for every case.

    def residual_change(self, change: Floats, wanted: Wanted, of: Iterable[Evaluation] | None = None) -> Floats:
        """The tangent of R times a change of the unknowns; or the share in that `of` some evaluations."""
        residual = np.zeros_like(change)
        for evaluation in self.evaluations.values() if of is None else of:
            evaluation.add_tangent(change, residual, wanted)
        if (step := self.condition.step) and of is None:
            count = self.system.coordinates
            residual[:count] += step.inertia @ change[:count]
        return residual

    def storage_change(self, change: Floats) -> Floats:
        """The tangent of S times a change of the unknowns, without the inner stores."""
        stored = np.zeros_like(change)
        for evaluation in self.evaluations.values():
            evaluation.add_storage(change, stored)
        return stored

    @cached_property
    def store_scales(self) -> Floats:
        """A column with a row for each inner store of all components."""
        return np.concatenate([evaluation.store_scales for evaluation in self.evaluations.values()])[:, None]

    def by_component(self, of_stores: Floats) -> dict[str, Floats]:
        """The rows of each component, out of an array with a row for each inner store."""
        ends = np.cumsum([len(evaluation.store_scales) for evaluation in self.evaluations.values()])
        return dict(zip(self.evaluations, np.split(of_stores, ends[:-1])))

    def contents(self, change: Floats) -> Floats:
        """How much more each inner store holds after a slow change of the unknowns."""
        return np.concatenate([evaluation.contents(change) for evaluation in self.evaluations.values()])

    def drained(self, outflows: Floats) -> tuple[Floats, Floats]:
        """The changes of R and of the contents when the inner stores have extra outflows, with the unknowns held."""
        residual = np.zeros((self.system.size, outflows.shape[1]))
        contents = [
            self.evaluations[name].add_drained(own, residual) for name, own in self.by_component(outflows).items()
        ]
        return residual, np.concatenate(contents)
