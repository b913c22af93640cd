"""Where a part that is drawn elsewhere sits in the machine."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from padflex.case.schema import Angle, Position, Table
from padflex.support.arrays import Floats


class Turn(Table):
    x: Angle = 0.0
    y: Angle = 0.0
    z: Angle = 0.0


class Move(Table):
    x: Position = 0.0
    y: Position = 0.0
    z: Position = 0.0


@dataclass(frozen=True)
class Placing:
    """Turned about the fixed x, y and z axes in that order, and then moved."""

    turn: tuple[float, ...] = (0.0, 0.0, 0.0)
    move: tuple[float, ...] = (0.0, 0.0, 0.0)

    @classmethod
    def of(cls, turn: Turn | None, move: Move | None) -> "Placing":
        return cls(*(tuple(value for _, value in table) for table in (turn or Turn(), move or Move())))

    @cached_property
    def rotation(self) -> Floats:
        total = np.eye(3)
        for axis, angle in zip(np.eye(3), self.turn):
            across = np.cross(np.eye(3), axis)
            total = (np.eye(3) + np.sin(angle) * across + (1 - np.cos(angle)) * across @ across) @ total
        return total.round(15)

    def placed(self, drawn: Floats) -> Floats:
        return drawn @ self.rotation.T + self.move

    def drawn(self, placed: Floats) -> Floats:
        return (placed - self.move) @ self.rotation
