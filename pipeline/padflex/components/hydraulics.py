"""The parts of the oil supply that have unknowns of their own: membranes, pumps and ducts.

Each tells the recesses that it serves how they are joined to it, by a `Connection`. The films then read their supply
pressures and openings from the unknowns, and add their flows and pressures to the residual.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from padflex.case.restrictors.sills import MembraneTable
from padflex.components.joints import Joint
from padflex.film.feed import Feed
from padflex.film.liquid import RecessFeed
from padflex.film.supplies import DuctSupply, PumpSupply
from padflex.fluids.oil import Oil
from padflex.model.component import Component, Evaluation, Wanted
from padflex.model.condition import Condition, TimeStep
from padflex.model.layout import Kind, Layout
from padflex.results import PumpResult
from padflex.solvers.roots import root_between
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID

_NOMINAL_PISTON = 1e-4  # square metres: the area of a membrane of unknown diameter, which only scales its force
_QUICKEST_MEMBRANE = 1e-6  # seconds: the lag of one that has no mass and no damper
_DEEPEST_FALL = 0.8  # of a line's pressure or a divider's flow, in one step

Weights = dict[int, float]  # by the unknown


@dataclass
class Connection:
    """How one recess is joined to the unknowns. Where a dict is empty, the recess has no such link."""

    supply_pressure: Weights = field(default_factory=dict)  # in place of a fixed one
    line_loss: Weights = field(default_factory=dict)
    opening: Weights = field(default_factory=dict)  # of its restrictor
    pressure_into: Weights = field(default_factory=dict)  # the rows of R to which its pressure adds
    flow_into: Weights = field(default_factory=dict)  # and those to which its restrictor's flow adds


class Membrane(Joint):
    """A membrane over the sill of one recess, or between those of two. `scale` is that of its travel.

    Its coordinate is its deflection as if it had no stops. The restrictors' laws apply those.
    """

    def __init__(self, layout: Layout, name: str, bearing: str, sides: Sequence[RecessFeed], scale: float) -> None:
        tables = [side.table for side in sides if isinstance(side.table, MembraneTable)]
        table = tables[0]
        compliance = table.deflection_per_pressure
        self._area = table.swept_area or _NOMINAL_PISTON
        self._scale = scale
        springs = np.array([self._area / (compliance or 1e-12)])
        key = f"bearings.{bearing}.restrictor"
        labels = [f"membrane of {bearing}"]
        super().__init__(layout, name, key, labels, np.array([scale]), np.zeros((RIGID, 1)), springs, Kind.OPENING)
        self.locked[:] = not compliance
        self.own_masses[:] = table.moving_mass + springs * _QUICKEST_MEMBRANE**2 / 4
        self.dampers[:] = springs * (table.response_time + _QUICKEST_MEMBRANE)
        set_pressures = [own.pressure_at_its_gap(side.design.pressures.supply) for own, side in zip(tables, sides)]
        self._preload = self._area * (set_pressures[0] - sum(set_pressures[1:]))

    def connect(self, sides: Sequence[Connection]) -> None:
        """The first recess's pressure opens its own sill, and the second one's closes that."""
        for sign, side in zip((1, -1), sides):
            side.opening[self.rows.start] = sign
            side.pressure_into[self.rows.start] = -sign * self._area

    def forces(self, position: Floats) -> Floats:
        return super().forces(position) - self._preload

    def force_sizes(self) -> Floats:
        """A starved recess has no pressure to measure its balance by."""
        return self.springs * self._scale


class Duct(Component):
    """A duct between recesses. Its pressure is that at which their flows cancel, so it adds nothing of its own."""

    def __init__(self, layout: Layout, supply: DuctSupply) -> None:
        self.name = f"duct {supply.name}"
        self.supply = supply
        self.pressure = layout.add(self.name, Kind.PRESSURE, np.array([supply.pressure]), supply.usual_pressure).start

    def connect(self, recess: Connection) -> None:
        recess.supply_pressure[self.pressure] = 1.0
        recess.flow_into[self.pressure] = 1.0

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return _DuctEvaluation(self)


class _DuctEvaluation(Evaluation):
    def __init__(self, duct: Duct) -> None:
        self._duct = duct

    def add_sizes(self, sizes: Floats) -> None:
        sizes[self._duct.pressure] += self._duct.supply.usual_flow


class Pump(Component):
    """A pump with a relief valve, and the line from it to the restrictors of some recesses.

    It has three unknowns, and an equation for each:

    - the pressure at the end of the line: the recesses take the pump's flow. Behind a flow divider, it is the mean of
      the recesses' pressures, weighted by their shares;
    - the pressure at the pump: it is higher than that by the line's loss;
    - the flow: either it is the most that the pump gives, or the pressure is that of the relief valve.

    In time, an accumulator at the line's end stores oil, and a check valve keeps the flow from falling below zero.
    `oil` is that in the line.
    """

    def __init__(self, layout: Layout, supply: PumpSupply, outlets: Sequence[RecessFeed], oil: Oil) -> None:
        self.name = f"pump {supply.name}"
        self.supply = supply
        self.oil = oil
        self.tank: Weights = {}  # the row to which its relief valve's power adds, where the tank is in the loop
        self._outlets = [outlet for outlet in outlets if outlet.usual_conductance]
        self.usual_flow = min(self._demand(supply.pressure), supply.most_flow) if self._outlets else supply.most_flow
        line_pressure, flow = self._start()
        start = np.array([line_pressure, line_pressure + self.line_loss(flow)[0]])
        pressures = layout.add(f"pressures of {self.name}", Kind.PRESSURE, np.full(2, supply.pressure), start)
        flows = layout.add(f"flow of {self.name}", Kind.FLOW, np.array([self.usual_flow]), flow)
        self.rows = slice(pressures.start, flows.start + 1)  # in the order above

    def line_loss(self, flow: float) -> tuple[float, float]:
        """The pressure that the line takes, and its derivative by the flow."""
        return self.supply.line.drop(flow, self.oil) if self.supply.line else (0.0, 0.0)

    def excesses(self, pump_pressure: float, flow: float) -> tuple[float, float]:
        """By what share the flow and the pressure are above their limits. On the pump's curve the greater is zero."""
        supply = self.supply
        return (flow - supply.present_flow) / self.usual_flow, (
            pump_pressure - supply.present_pressure
        ) / supply.pressure

    def _demand(self, line_pressure: float) -> float:
        """The flow that the centred, still machine takes."""
        conductances = np.array([outlet.usual_conductance for outlet in self._outlets])
        laws = [outlet.law for outlet in self._outlets]
        if self.supply.divides:
            shares = np.array([law.flow_per_opening(0.0) for law in laws])
            return line_pressure / float(np.sum(shares**2 / conductances))
        feed = Feed(np.full(len(laws), line_pressure), laws, [self.oil] * len(laws))
        return float(feed.balanced(np.zeros(len(laws)), np.diag(conductances)).flows.sum())

    def _start(self) -> tuple[float, float]:
        """The line's pressure and the flow at which the pump meets the demand of the centred, still machine."""
        relief = self.supply.pressure

        def excess(line_pressure: float) -> float:
            flow = self._demand(line_pressure)
            return max(
                (flow - self.supply.most_flow) / self.usual_flow, (line_pressure + self.line_loss(flow)[0]) / relief - 1
            )

        if not self._outlets:
            return self.supply.pressure / 2, self.supply.most_flow
        line_pressure = root_between(excess, 1e-12 * relief, 1.001 * relief, xtol=1e-12 * relief, rtol=1e-9)
        return line_pressure, self._demand(line_pressure)

    def connect(self, recess: Connection, outlet: RecessFeed) -> None:
        line_pressure, pump_pressure, flow = range(self.rows.start, self.rows.stop)
        recess.line_loss |= {pump_pressure: 1.0, line_pressure: -1.0}
        if self.supply.divides:
            recess.opening[flow] = 1.0
            recess.pressure_into[line_pressure] = -outlet.law.flow_per_opening(0.0)
        else:
            recess.supply_pressure[line_pressure] = 1.0
            recess.flow_into[line_pressure] = 1.0

    def evaluate(self, unknowns: Floats, condition: Condition, near: Evaluation | None) -> Evaluation:
        return PumpEvaluation(self, unknowns[self.rows], condition.step)


class PumpEvaluation(Evaluation):
    def __init__(self, pump: Pump, values: Floats, step: TimeStep | None) -> None:
        self.pump = pump
        self._values = values
        self._is_in_time = bool(step)
        supply = pump.supply
        line_pressure, pump_pressure, flow = values.tolist()
        highest = step.marks[pump.name] if step else 0.0
        self.mark = max(highest, line_pressure)
        self._oil, per_pressure = (
            supply.accumulator.oil_at(line_pressure, highest) if supply.accumulator else (0.0, 0.0)
        )
        filling = step.rate * self._oil - float(step.memories[pump.name][0]) if step else 0.0
        per_pressure *= step.rate if step else 0.0
        loss, loss_slope = pump.line_loss(flow)

        of_flow, of_pressure = pump.excesses(pump_pressure, flow)
        self._at_limit = of_flow > of_pressure
        self._is_shut = bool(step) and flow / pump.usual_flow < max(of_flow, of_pressure)  # its check valve
        off_its_curve = flow / pump.usual_flow if self._is_shut else max(of_flow, of_pressure)
        self._residual = np.array(
            [line_pressure if supply.divides else filling - flow, pump_pressure - line_pressure - loss, off_its_curve]
        )
        self._tangent = np.array(
            [
                [1, 0, 0] if supply.divides else [per_pressure, 0, -1],
                [-1, 1, -loss_slope],
                [0, 0, 1 / pump.usual_flow] if self._at_limit or self._is_shut else [0, 1 / supply.pressure, 0],
            ]
        )

    @cached_property
    def figures(self) -> PumpResult:
        supply = self.pump.supply
        line_pressure, pump_pressure, flow = self._values.tolist()
        flow = 0.0 if self._is_shut else supply.present_flow if self._at_limit else flow
        relief_flow = max(supply.fixed_flow - flow, 0.0)
        return PumpResult(
            flow=flow,
            pump_pressure=pump_pressure if self._at_limit or self._is_shut else supply.present_pressure,
            line_loss=pump_pressure - line_pressure if supply.line else 0.0,
            at_limit=self._at_limit,
            relief_flow=relief_flow,
            relief_power=relief_flow * supply.present_pressure,
            accumulator_oil=self._oil if supply.accumulator else None,
        )

    @property
    def stored(self) -> Floats:
        return np.array([self._oil])

    @property
    def watched(self) -> Floats:
        accumulator = self.pump.supply.accumulator
        return self.stored / accumulator.volume if accumulator else np.zeros(0)

    def hold_buffered(self, following: Mask) -> None:
        if self._oil > 0 and (self._at_limit or self._is_shut):
            following[self.pump.rows] = False

    def add_residual(self, residual: Floats) -> None:
        residual[self.pump.rows] += self._residual
        for row, weight in self.pump.tank.items():
            residual[row] -= weight * self.figures.relief_power

    def add_tangent(self, change: Floats, residual: Floats, wanted: Wanted) -> None:
        residual[self.pump.rows] += self._tangent @ change[self.pump.rows]
        for row, weight in self.pump.tank.items() if self.figures.relief_flow else ():
            residual[row] += weight * self.pump.supply.present_pressure * change[self.pump.rows][2]

    def add_sizes(self, sizes: Floats) -> None:
        supply = self.pump.supply
        sizes[self.pump.rows] += supply.pressure if supply.divides else self.pump.usual_flow, supply.pressure, 1.0

    def safe_share(self, step: Floats) -> float:
        """In a steady state, what drives the recesses stays above zero: a divider's flow, or the line's pressure."""
        driver = 2 if self.pump.supply.divides else 0
        if self._is_in_time or self._values[driver] <= 1e-9 * abs(step[self.pump.rows][driver]):
            return 1.0
        fall = -step[self.pump.rows][driver] / self._values[driver]
        return _DEEPEST_FALL / max(fall, _DEEPEST_FALL)
