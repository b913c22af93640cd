"""The parts of the feed that have a coordinate of their own: membranes, pumps and ducts.

Such a coordinate controls the restrictors or the supplies of some recesses. These answer with their pressures and
flows, which are its force.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from padflex.film.supplies import STROKE, Duct, Pump
from padflex.machine.joints import Joint
from padflex.results import PumpResult
from padflex.support.arrays import Floats
from padflex.surfaces import RIGID

FORCE = 1e3  # newtons: an imbalance as large as the usual flow or pressure counts as this
PISTON = 1e-4  # square metres: the area of a membrane of unknown diameter, which only scales its force
INSTANT = 1e-6  # seconds: the lag of a part that follows at once


class Outlet(NamedTuple):
    """A recess, by its film and its number there."""

    film: int
    recess: int


class Tap(NamedTuple):
    """How one recess and a coordinate act on each other."""

    outlet: Outlet
    opening: float = 0.0  # of its restrictor, for a unit of the coordinate
    supply: float = 0.0  # likewise, the place on its supply's curve
    per_pressure: float = 0.0  # the force for a unit of its pressure
    per_flow: float = 0.0


class FeedJoint(Joint):
    def __init__(self, key: str, name: str, spring: float, taps: Sequence[Tap], lag: float = 0.0) -> None:
        super().__init__(key, [name], np.zeros((RIGID, 1)), np.array([spring]))
        self.taps = taps
        self.masses[:], self.dampers[:] = spring * INSTANT**2 / 4, spring * (lag + INSTANT)

    def pumps(self, place: Floats) -> dict[str, PumpResult]:
        return {}


class MembraneJoint(FeedJoint):
    """Its coordinate is its deflection as if it had no stops. The restrictors apply those."""

    def __init__(self, bearing: str, spec: Any, sides: Sequence[tuple[Outlet, Any]]) -> None:
        area, compliance = sides[0][1].area or PISTON, spec.deflection_per_pressure
        taps = [Tap(outlet, opening=sign, per_pressure=sign * area) for sign, (outlet, _) in zip((1, -1), sides)]
        name, spring = f"membrane of {bearing}", area / (compliance or 1e-12)
        super().__init__(f"bearings.{bearing}.restrictor", name, spring, taps, spec.response_time)
        self.preload = sum(tap.per_pressure * dict(sill.facts)["set_pressure"] for tap, (_, sill) in zip(taps, sides))
        self.locked[:] = not compliance
        if spec.material and spec.material.density:  # a fifth of a clamped plate moves with its centre
            self.masses += spec.material.density * spec.thickness * math.pi * spec.diameter**2 / 20

    def forces(self, place: Floats) -> Floats:
        return super().forces(place) - self.preload


class PumpJoint(FeedJoint):
    """It balances the flow. Behind a divider it balances the pressure, which is the mean of the outlets' by share."""

    def __init__(self, pump: Pump, outlets: Sequence[tuple[Outlet, Any]]) -> None:
        self.pump, self.per_flow, self.per_pressure = pump, FORCE / pump.usual_flow, FORCE / pump.pressure
        taps = [
            Tap(outlet, opening=1, supply=1, per_pressure=-restrictor.share * self.per_pressure)
            if pump.divides
            else Tap(outlet, supply=1, per_flow=self.per_flow)
            for outlet, restrictor in outlets
        ]
        super().__init__(f"pumps.{pump.name}", f"pump {pump.name}", FORCE / STROKE, taps)

    def forces(self, place: Floats) -> Floats:
        given = self.pump.delivery(float(place[0]))
        return np.array(
            [self.per_pressure * given.inlet.pressure if self.pump.divides else -self.per_flow * given.flow]
        )

    def stiffness(self, place: Floats) -> Floats:
        given = self.pump.delivery(float(place[0]))
        return np.array(
            [[-self.per_pressure * given.inlet.slope if self.pump.divides else self.per_flow * given.flow_slope]]
        )

    def pumps(self, place: Floats) -> dict[str, PumpResult]:
        flow, _, (pressure, _, loss), at_limit = self.pump.delivery(float(place[0]))
        relieved = max(self.pump.displacement_flow - flow, 0.0)
        result = PumpResult(
            flow=flow,
            pump_pressure=pressure + loss,
            line_loss=loss,
            at_limit=at_limit,
            relief_flow=relieved,
            relief_power=relieved * self.pump.pressure,
        )
        return {self.pump.name: result}


class DuctJoint(FeedJoint):
    """Its pressure is that at which its recesses' flows cancel."""

    def __init__(self, duct: Duct, outlets: Sequence[tuple[Outlet, Any]]) -> None:
        taps = [Tap(outlet, supply=1, per_flow=FORCE / duct.usual_flow) for outlet, _ in outlets]
        super().__init__("bearings", f"duct {duct.name}", FORCE / STROKE, taps)

    def forces(self, place: Floats) -> Floats:
        return 0 * place

    def stiffness(self, place: Floats) -> Floats:
        return np.zeros((1, 1))


def recesses_of(films: Sequence[Any]) -> dict[tuple[str, int], tuple[Outlet, Any]]:
    """Where each fed recess is, and its restrictor as the case gives it; by its bearing and its number there."""
    return {
        (film.bearing, film.first_recess + k): (Outlet(index, k), spec)
        for index, film in enumerate(films)
        for k, spec in enumerate(film.table.restrictors[film.first_recess :][: film.footprint.recesses])
    }


def feed_joints(films: Sequence[Any]) -> Iterator[FeedJoint]:
    recesses, shared = recesses_of(films), dict[Any, list[tuple[Outlet, Any]]]()

    def with_restrictor(outlet: Outlet) -> tuple[Outlet, Any]:
        return outlet, films[outlet.film].restrictors[outlet.recess]

    for (bearing, number), (outlet, spec) in recesses.items():
        shared.setdefault(films[outlet.film].supplies[outlet.recess], []).append(with_restrictor(outlet))
        if spec.kind == "membrane":
            yield MembraneJoint(bearing, spec, [with_restrictor(outlet)])
        elif spec.kind == "double_membrane":
            other = recesses[spec.facing(bearing, number, len(films[outlet.film].table.restrictors))][0]
            if outlet < other:
                yield MembraneJoint(bearing, spec, [with_restrictor(outlet), with_restrictor(other)])
    for supply, outlets in shared.items():
        if kind := _SHARED.get(type(supply)):
            yield kind(supply, outlets)


_SHARED: dict[type, Any] = {Pump: PumpJoint, Duct: DuctJoint}
