"""A compensator on its own, with the rotor joined rigidly to its sleeve. `rigid` has a rigid spring."""

import math
from dataclasses import dataclass

import numpy as np

from padflex.analysis.figures.fields import FilmField
from padflex.analysis.figures.summary import weakest_direction
from padflex.analysis.solution import Solution
from padflex.case import units
from padflex.case.bearings.compensator import Compensator
from padflex.case.model import Case
from padflex.case.tables.directions import Direction
from padflex.components.compensator import CompensatorJoint
from padflex.components.failures import TOUCHDOWN
from padflex.errors import InputError, TouchdownError
from padflex.meshing.films.film_mesh import FilmMesh
from padflex.model.layout import Layout
from padflex.results import Matrix, State, Vector
from padflex.solvers.roots import root_between
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, LAND, CellFootprint, Cylinder

STATIC_ONLY = (
    "A compensator on its own is solved statically, and may not be stable. For its modes, name a journal in `carries`."
)


@dataclass(frozen=True)
class _Seat:
    joint: CompensatorJoint
    spring: float  # its compliance, in the paper's terms
    eccentricity: float  # of the gap, along `toward`
    toward: Floats


class CompensatorSolution(Solution):
    def __init__(self, case: Case, name: str, bearing: Compensator) -> None:
        super().__init__(case, {})
        assert case.fluid.kind == "liquid"
        rigid = CompensatorJoint(Layout(), name, bearing, case.fluid, elastic=False, scale=bearing.clearance)
        coupled = CompensatorJoint(Layout(), name, bearing, case.fluid, elastic=True, scale=bearing.clearance)
        self._name = name
        self._bearing = bearing
        self._sleeve = rigid.sleeve
        self._force = rigid.unit_force
        self._seats = {"coupled": self._seat(coupled)}
        try:
            self._seats = {"rigid": self._seat(rigid)} | self._seats
        except TouchdownError as error:
            self.notes.append(f"With a rigid spring there is no solution, so only the coupled state is given. {error}")
        self.notes.append(STATIC_ONLY)

    def _seat(self, joint: CompensatorJoint) -> _Seat:
        operation = self.case.operation
        sleeve = self._sleeve
        name = self._name
        spring = joint.spring_compliance * self._force / self._bearing.clearance
        for axis in (axis for axis in COORDINATES[2:] if getattr(operation.load, axis) is not None):
            raise InputError(
                f"{self.case.name}: operation.load.{axis}: no bearing carries a load in this direction. Remove it."
            )
        loaded = np.array([getattr(operation.load, axis) is not None for axis in "xy"])
        values = np.array(
            [getattr(operation.load, axis) or getattr(operation.displacement, axis) or 0.0 for axis in "xy"]
        )
        if values[loaded].any() and values[~loaded].any():
            raise InputError(
                f"{self.case.name}: operation: give a compensator a load or a displacement, not one of each."
            )
        size = float(np.hypot(*values))
        if not size:
            return _Seat(joint, spring, 0.0, np.array([1.0, 0.0]))
        by_load = values[loaded].any()
        target = size / (self._force if by_load else self._bearing.clearance)

        def curve(eccentricity: float) -> float:
            return sleeve.load(eccentricity) if by_load else sleeve.displacement(eccentricity, spring)

        steps = np.linspace(0, 1 - TOUCHDOWN, 100) * math.copysign(1, curve(1e-3))
        reached = np.array([curve(step) for step in steps]) >= target
        if not reached.any():
            most = sleeve.load(1 - TOUCHDOWN) * self._force
            asked = (
                f"the load is {units.from_si(size, units.FORCE)}" if by_load else "never reaches operation.displacement"
            )
            raise TouchdownError(
                f'No equilibrium: bearing "{name}" touches down at {units.from_si(most, units.FORCE)}, and {asked}. '
                "Raise the supply pressure or the area.",
                name,
                dict(zip("xy", (most * values / size).tolist())),
            )
        found = root_between(
            lambda e: curve(e) - target, steps[reached.argmax() - 1], steps[reached.argmax()], xtol=1e-14
        )
        return _Seat(joint, spring, abs(found), values / size * math.copysign(1, found))

    def figures(self) -> dict[str, State]:
        return {name: self._state(seat) for name, seat in self._seats.items()}

    def _state(self, seat: _Seat) -> State:
        joint = seat.joint
        clearance = self._bearing.clearance
        moved = self._sleeve.displacement(seat.eccentricity, seat.spring)
        place = clearance * np.kron([moved, moved - seat.eccentricity], seat.toward)
        free = np.flatnonzero(~joint.locked)
        flexibility = np.linalg.inv(joint.stiffness(place)[np.ix_(free, free)])
        # Where the spring cancels the film's compliance exactly, the stiffness is only very large.
        stiffness = np.linalg.inv(flexibility[:2, :2] + 1e-12 * clearance / self._force * np.eye(2))
        damping = (
            stiffness @ flexibility[:2] @ joint.damping(place)[np.ix_(free, free)] @ flexibility[:, :2] @ stiffness
        )
        stiffness = np.pad(stiffness, (0, 4))
        damping = np.pad(damping, (0, 4))
        own = joint.figures(place)
        weakest = weakest_direction(self.case, stiffness, {})
        return State(
            **joint.powers(place).figures(self.case.fluid),
            displacement=Vector.of(np.pad(place[:2], (0, 4))),
            force=own.force,
            stiffness=Matrix.of(stiffness),
            damping=Matrix.of(damping),
            least_stiffness=weakest.value if weakest else None,
            weakest_direction=weakest.direction if weakest else None,
            tilt_stiffness=0.0,
            min_clearance=own.min_clearance,
            bearings={self._name: own},
            parts={},
            iterations=0,
            residual=0.0,
            residual_history=[0.0],
        )

    def fields(self) -> dict[str, list[FilmField]]:
        """The half at +z: the land, then the cavity."""
        bearing = self._bearing
        u = np.linspace(0, math.tau, 49)
        edges = (bearing.land_start, bearing.land_end, max(bearing.length / 2, bearing.land_end * 1.001))
        outline = CellFootprint(Cylinder(bearing.diameter / 2), (0.0, math.tau), edges, ((LAND, 0),), 0.0)
        mesh = FilmMesh.on_lines(outline, (u, np.interp(np.arange(5) / 2, range(3), edges)))
        fields = {}
        u, v = mesh.nodes
        for name, seat in self._seats.items():
            gap = 1 - seat.eccentricity * (seat.toward @ [np.cos(u), np.sin(u)])
            pressure = self._sleeve.pressure(gap) * np.interp(v, edges[:2], [0, bearing.supply_pressure])
            fields[name] = [FilmField(self._name, outline, mesh, pressure, gap * bearing.clearance)]
        return fields

    def capacity(self, direction: Direction, state: str = "", speed: float | None = None) -> float:
        return self._sleeve.load(1 - TOUCHDOWN) * self._force * (direction.axes == ("x", "y"))

    def free_axes(self, direction: Direction) -> tuple[str, ...]:
        return direction.axes
