"""What a component gives to the system: its share of the residual, of its tangent, of the storage and of the mass.

A component adds its own unknowns to the `Layout` when it is made. It may keep further ones inside, as a film does the
pressures at its nodes. It then solves for those whenever it is evaluated, and the system never sees them.

The methods named `add_...` add to an array that has a row for every unknown, and so a component can act on its
neighbours' unknowns as well as on its own. Changes come as columns, one for each of several cases.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from padflex.model.condition import Condition
from padflex.support.arrays import Floats, Mask


class Wanted(NamedTuple):
    """How much of a tangent is needed. A component may save itself the rest."""

    heat: bool = False  # the rows and the columns of the temperatures
    exact: bool = False  # more accuracy than Newton's method needs


@dataclass(frozen=True, eq=False)
class Mass:
    """A mass with some coordinates of its own, which move with the unknowns."""

    motion: Floats  # (its coordinate, unknown)
    inertia: Floats  # the mass matrix over its coordinates
    gyroscopic: Callable[[], Floats] | None = None  # that matrix at 1 rad/s; None where it does not spin
    unbalance: complex = 0j  # on the rotor, its mass times the x + iy of its centre

    @property
    def is_on_the_rotor(self) -> bool:
        return self.gyroscopic is not None

    def weight(self, gravity: Floats) -> Floats:
        """The forces on all unknowns under an acceleration, for a body whose first three coordinates are its shifts."""
        return self.motion[:3].T @ gravity * self.inertia[0, 0]


class Evaluation:
    """A component at given values of the unknowns. This one adds nothing, and a subclass overrides what it has."""

    store_scales: Floats = np.zeros(0)  # one for each inner store of fluid: contents are divided by it, to be alike
    mark = 0.0  # what it must remember of its past in time, such as the highest pressure that it has had

    def add_residual(self, residual: Floats) -> None:
        """Add its share of R: minus its forces, and the flow and the heat that it takes away."""

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        """Add the change of its share of R for columns of small changes of the unknowns."""

    def add_sizes(self, sizes: Floats) -> None:
        """Add the size of its terms in each row of R before they cancel. The residual is measured against that."""

    def add_storage(self, change: Floats, stored: Floats) -> None:
        """Add the change of its share of S for columns of changes. For a damper that is its damping times the move."""

    @property
    def stored(self) -> Floats:
        """What its inner stores hold, where they take part in a step in time."""
        return np.zeros(0)

    @property
    def watched(self) -> Floats:
        """What a step in time must follow closely.

        Each value changes by about one in a large change, and never jumps.
        """
        return np.zeros(0)

    @property
    def margins(self) -> Floats:
        """How far it is from each of its events in time, such as a touchdown."""
        return np.zeros(0)

    def hold_buffered(self, following: Mask) -> None:
        """Take those of its unknowns out of `following` that store so much that they do not follow a quick load."""

    def mark_calm(self, calm: Mask) -> None:
        """Mark in `calm` those of its temperatures that cannot run away by themselves in this state."""

    def contents(self, change: Floats) -> Floats:
        """(inner store, case): how much more each holds after columns of slow changes of the unknowns."""
        return change[:0]

    def add_drained(self, outflows: Floats, residual: Floats) -> Floats:
        """Add the change of R when its inner stores have extra `outflows`, and give the change of their contents."""
        return outflows

    def safe_share(self, step: Floats) -> float:
        """The share of a step of the unknowns that its tangent can be trusted for, from 0 to 1."""
        return 1.0

    def check(self) -> None:
        """Raise Stalled if this state, though it may balance, is none that the machine could run in."""


class Component(ABC):
    """One thing in a machine that adds to the equation: a film, a joint, a pump, the parts' conduction, the loads."""

    name: str  # unique in its system, and the same in every mesh of a machine

    @abstractmethod
    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        """The component at some values of all unknowns. Raises Stalled where it has no state there.

        `near` is its evaluation at a state nearby, perhaps on another mesh, from which inner solves may start.
        """

    def reseating(self, unknowns: Floats, condition: Condition, evaluations: Mapping[str, Evaluation]) -> Floats | None:
        """A change of its own unknowns, where Newton's method would lead from these to a false balance; else None.

        `evaluations` are those of all components at these unknowns, by their names.
        """
        return None

    def masses(self) -> Iterator[Mass]:
        """Its share of M."""
        yield from ()


Compliance = Callable[[Floats], Floats]  # from columns of forces on all unknowns to the deflections that they cause


class Deflected(Protocol):
    """The elastic parts under some forces. Each array is zero but in the rows of the deflections."""

    deflections: Floats  # from those forces, and from heat, spin and assembly

    def compliance(self, forces: Floats) -> Floats:
        """A `Compliance`, for small changes of the forces."""

    def growth_change(self, change: Floats) -> Floats:
        """The change of the deflections that no force causes, for columns of changes of the unknowns."""

    def check(self) -> None:
        """Raise Stalled if the machine could not run with its parts so."""


class Elasticity(Protocol):
    """The elastic parts. They are known by their compliance, and not by their stiffness.

    So the rows of the deflections are not left as a balance of forces. They say that each deflection is what the
    forces and the growth make it.
    """

    def deformed(self, forces: Floats, unknowns: Floats, condition: Condition, near: Deflected | None) -> Deflected:
        """Under forces on all unknowns. `near` is as for a component's evaluation. Raises Stalled."""
