"""The coordinates of a machine's small motions, and how the machine reacts when they move.

They are the machine's own coordinates, and then any shapes of its parts' flexure. All other unknowns follow them,
but for the temperatures, which are too slow.
"""

from typing import NamedTuple

import numpy as np

from padflex.analysis.dynamics.flexure import Flexure
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.model.component import Compliance
from padflex.support.arrays import Floats


class Coordinates:
    """Each array has an entry for every one of them."""

    def __init__(self, machine: Machine, flexure: Flexure | None = None) -> None:
        self.machine = machine
        self.flexure = flexure
        added = len(flexure.labels) if flexure else 0
        self.count = machine.coordinates + added
        self.labels = machine.labels
        self.arms = np.pad(machine.arms, (0, added), constant_values=1.0)
        self.carried = np.pad(machine.carried, (0, added), constant_values=True)
        self.is_opening = np.pad(machine.is_opening, (0, added))
        self.motions = np.eye(machine.size, machine.coordinates)  # (unknown, coordinate)
        # What the flexure adds to each, beside the machine's components.
        self.springs, self.dampers, self.masses = np.zeros((3, self.count))
        if flexure:
            self.labels += flexure.labels
            self.motions = np.hstack([self.motions, flexure.shapes])
            self.springs[-added:] = flexure.springs
            self.dampers[-added:] = flexure.dampers
            self.masses[-added:] = flexure.least_masses

    def compliance(self, state: MachineState) -> Compliance:
        """That of the parts in a state, less what the flexure's coordinates stand for."""
        if not (flexure := self.flexure):
            return state.deformed.in_vibration
        return lambda forces: state.deformed.in_vibration(forces) - flexure.deflection(forces)

    def of_the_parts(self, frequency: float) -> Floats:
        """The dynamic stiffness, at an angular frequency, of the parts' own supports and modes: all that is not oil."""
        stiffness = self.springs + 1j * frequency * self.dampers
        for member in self.machine.bodies.members:
            if hinge := member.hinge:
                stiffness[hinge.rows] += hinge.springs + 1j * frequency * hinge.dampers
        return stiffness


class SteadyReaction(NamedTuple):
    """What follows from some steady disturbances. Each array has a column for every one of them."""

    forces: Floats  # on the coordinates
    contents: Floats  # of the films' stores, over their scales
    change: Floats  # of all unknowns


class SmallMotion:
    """A state's steady reactions, with its `coordinates` held wherever they are moved to.

    A moving film is a steady one with an extra outflow: the rate at which its contents grow. So these reactions are
    all that is needed for a motion at any frequency. `compliance` takes the place of that of the coordinates.
    """

    def __init__(
        self,
        state: MachineState,
        coordinates: Coordinates,
        tolerance: float = 1e-8,
        compliance: Compliance | None = None,
    ) -> None:
        self.state = state
        self.coordinates = coordinates
        held = np.zeros(state.machine.coordinates, dtype=bool)
        self.tangent = state.quick_tangent(held, tolerance, compliance or coordinates.compliance(state))

    def moved(self, moves: Floats) -> SteadyReaction:
        """For columns of moves of the coordinates."""
        shifted = self.coordinates.motions @ moves
        change, residual = self.tangent.reaction(shifted, guess=shifted)
        forces = -self.coordinates.motions.T @ residual - self.coordinates.springs[:, None] * moves
        return SteadyReaction(forces, self.state.contents(change) / self.state.store_scales, change)

    def drained(self, outflows: Floats) -> SteadyReaction:
        """For columns of extra outflows from the stores, over their scales."""
        return self.disturbed(*self.state.drained(outflows * self.state.store_scales))

    def disturbed(self, residual: Floats, contents: Floats) -> SteadyReaction:
        """For any disturbance, given the changes of R and of the contents that it causes with all unknowns held."""
        change, residual = self.tangent.reaction(forces=-residual)
        if change.any():
            contents = contents + self.state.contents(change)
        return SteadyReaction(-self.coordinates.motions.T @ residual, contents / self.state.store_scales, change)

    def lumped_damping(self) -> Floats:
        """That of the dampers, over the coordinates."""
        motions = self.coordinates.motions
        return motions.T @ self.state.storage_change(motions) + np.diag(self.coordinates.dampers)
