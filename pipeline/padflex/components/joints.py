"""Joints: what lets one body move against the body that carries it, and resists with springs and dampers."""

from collections.abc import Iterator, Sequence

import numpy as np

from padflex.case.tables.faces import Support
from padflex.model.component import Component, Evaluation, Mass, Wanted
from padflex.model.condition import Condition
from padflex.model.layout import Kind, Layout
from padflex.parts.placed import Copy
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID, motion_at, turned


class Joint(Component):
    """Some coordinates, each with a spring, a damper and a mass of its own. A subclass overrides what is not linear.

    `key` is that of its table in the case, for messages. `labels` name its coordinates in a mode's motion. `motion` is
    (rigid motion at the origin, own coordinate): how it moves the body that it carries.
    """

    def __init__(
        self,
        layout: Layout,
        name: str,
        key: str,
        labels: Sequence[str],
        scales: Floats,
        motion: Floats,
        springs: Floats,
        kind: Kind = Kind.MOTION,
    ) -> None:
        self.name = name
        self.key = key
        self.labels = labels
        self.motion = motion
        self.springs = springs
        self.rest = np.zeros(len(labels))  # the position at which its springs are slack
        self.dampers = np.zeros(len(labels))
        self.own_masses = np.zeros(len(labels))
        self.locked = np.zeros(len(labels), dtype=bool)  # the coordinates that stay at zero
        self.rows = layout.add(name, kind, scales).rows
        self._layout = layout

    def forces(self, position: Floats) -> Floats:
        """On its own coordinates, at a position of these. May raise Stalled."""
        return self.springs * (self.rest - position)

    def stiffness(self, position: Floats) -> Floats:
        return np.diag(self.springs)

    def damping(self, position: Floats) -> Floats:
        return np.diag(self.dampers)

    def force_sizes(self) -> Floats:
        """Forces that are large for it, where the films do not tell."""
        return np.zeros(len(self.labels))

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return _JointEvaluation(self, unknowns[self.rows])

    def masses(self) -> Iterator[Mass]:
        if self.own_masses.any():
            motion = np.eye(len(self.labels), self._layout.size, self.rows.start)
            yield Mass(motion, np.diag(self.own_masses))


class _JointEvaluation(Evaluation):
    def __init__(self, joint: Joint, position: Floats) -> None:
        self._joint = joint
        self._position = position
        self._forces = joint.forces(position)
        self._stiffness = joint.stiffness(position)

    def add_residual(self, residual: Floats) -> None:
        residual[self._joint.rows] -= self._forces

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        residual[self._joint.rows] += self._stiffness @ change[self._joint.rows]

    def add_sizes(self, sizes: Floats) -> None:
        sizes[self._joint.rows] += self._joint.force_sizes()

    def add_storage(self, change: Floats, stored: Floats) -> None:
        stored[self._joint.rows] += self._joint.damping(self._position) @ change[self._joint.rows]


def hinge(
    layout: Layout, part: str, number: int, support: Support, copy: Copy, centre: Floats, rigid_scales: Floats
) -> Joint:
    """A ball, a pivot, or nothing at all under copy `number` of a part. Its axes are those of the part's drawing.

    `centre` is in that drawing too. `rigid_scales` are those of three shifts and three turns.
    """
    slides = support.kind == "free" or support.stiffness is not None
    kept = np.arange(0 if slides else 3, RIGID)
    springs = np.repeat([support.stiffness or 0.0, support.tilt_stiffness or 0.0], 3)
    motion = motion_at(-copy.placed(centre)) @ turned(copy.rotation)
    labels = [f"{'tilt' if axis > 2 else 'shift'} of {part}" for axis in kept]
    name = f"hinge {number} of {part}"
    return Joint(layout, name, f"parts.{part}.held", labels, rigid_scales[kept], motion[:, kept], springs[kept])
