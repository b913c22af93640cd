"""Load curves, from a light load up to touchdown; or the machine along its travel, under the loads that it has."""

from typing import Annotated

import numpy as np
from pydantic import Field

from padflex.case.carrying import axial_directions, radial_directions, wedge_note
from padflex.case.model import Case
from padflex.case.tables.directions import Direction, direction_of
from padflex.errors import InputError
from padflex.results import dotted
from padflex.studies.findings import Capacities
from padflex.studies.outcome import OK
from padflex.studies.points import Points
from padflex.studies.runner import Centre, Runner
from padflex.studies.study import Names, Plan, Study, judged, steady_alone
from padflex.studies.sweep import Sweep
from padflex.studies.values import about
from padflex.support.arrays import Floats


def usual_directions(case: Case) -> list[Direction]:
    """Toward a recess and toward a land of the first journal, and against each thrust film."""
    return radial_directions(case)[:3:2] + axial_directions(case)


def main_load_key(case: Case) -> str:
    """That of the load which a study varies; nothing where it acts at the rotor's origin.

    The case is one from `Runner.with_its_main_load`.
    """
    return "" if case.main_load is None else dotted("loads", case.main_load)


def along(points: Points, state: str, directions: list[Direction], at: str) -> tuple[Floats, Floats]:
    """The displacement along each point's direction, and the tangent stiffness along it with the sideways move free."""
    moved, stiffness = np.full((2, len(points)), np.nan)
    for row, direction in enumerate(directions):
        axes = [axis for axis in direction.axes if direction.component(axis)]
        vector = np.array([direction.component(axis) for axis in axes])
        moved[row] = vector @ [points[f"{state}.{at}".rstrip(".") + f".displacement.{axis}"][row] for axis in axes]
        if direction.is_moment:
            free = [axis for axis in direction.axes if f"operation.load.{axis}" in points.designs[row]]
            vector = np.array([direction.component(axis) for axis in free])
            tilting = np.array([[points[f"{state}.stiffness.{a}{b}"][row] for b in free] for a in free])
            matrix = np.linalg.pinv(tilting) if free and np.isfinite(tilting).all() else np.full_like(tilting, np.nan)
        else:
            matrix = np.array([[points[f"{state}.compliance.{a}{b}"][row] for b in axes] for a in axes])
        if np.isfinite(matrix).all() and (compliance := vector @ matrix @ vector):
            stiffness[row] = 1 / compliance
    return moved, stiffness


def add_along(points: Points, directions: list[Direction], at: str) -> None:
    """Add the figures `displacement_along` and `stiffness_along` to each state; `tilt_...` for a moment."""
    lead = "tilt_" if directions[0].is_moment else ""
    for state in ("rigid", "coupled"):
        if f"{state}.residual" in points.figures:
            names = (f"{state}.{lead}displacement_along", f"{state}.{lead}stiffness_along")
            points.figures |= dict(zip(names, along(points, state, directions, at)))


class Curve(Plan):
    directions: Names = ()
    points: Annotated[int, Field(ge=3, le=1000)] = 21
    travel: str | None = None

    def run(self, case: Case, runner: Runner) -> Study:
        if self.travel is None:
            return self._against_load(case, runner)
        if self.directions or self.travel.count(":") != 1:
            raise InputError('travel: write FIRST:LAST, such as "0 mm:500 mm", and give no direction. The loads stay.')
        return Sweep(vary={"operation.travel": f"{self.travel}:{self.points}"}).run(steady_alone(case), runner)

    def _against_load(self, case: Case, runner: Runner) -> Study:
        with about("directions"):
            directions = list(dict.fromkeys(map(direction_of, self.directions))) or usual_directions(case)
            if len({direction.is_moment for direction in directions}) > 1:
                raise ValueError("mixes forces and moments. Draw their curves in two studies.")
        unchecked = steady_alone(runner.with_its_main_load(case))
        at = main_load_key(unchecked)
        runner.centre = Centre(case, may_be_coarse=False)

        def capacity(direction: Direction) -> tuple[dict[str, float], tuple[str, ...]]:
            outcome = runner.one(unchecked, capacity=direction.name)
            if outcome.status != OK:  # the case's own load may be beyond the curve's end
                held = {
                    f"operation.displacement.{axis}": "0 rad" if direction.is_moment else "0 m"
                    for axis in direction.axes
                }
                outcome = runner.one(
                    unchecked, direction.load(0.0, at=at) if at else held, capacity=direction.name
                ).solved()
            if not outcome["load_capacity"]:
                raise InputError(f"directions: no bearing of {case.name} carries a load toward {direction.name}.")
            found = {state: outcome.figures.get(f"{state}.load_capacity") for state in ("rigid", "coupled")}
            axes = tuple(axis for axis in direction.axes if f"free.{axis}" in outcome.figures)
            return {state: value for state, value in found.items() if value}, axes

        capacities = dict(zip(directions, runner.each(capacity, directions)))
        # The steps shorten toward touchdown, where the curve bends most.
        shares = 0.9998 * np.sin(np.linspace(0, np.pi / 2, self.points))
        loads = [
            (direction, load, axes)
            for direction, (found, axes) in capacities.items()
            for load in shares[_first(case, direction) :] * list(found.values())[-1]
        ]
        points = runner.many(unchecked, [direction.load(load, axes, at) for direction, load, axes in loads])
        points.designs = [
            {"direction": f"toward {d.name}", **design} for (d, _, _), design in zip(loads, points.designs)
        ]
        points.figures["moment" if directions[0].is_moment else "load"] = np.array([load for _, load, _ in loads])
        add_along(points, [direction for direction, _, _ in loads], at)
        findings = Capacities(load_capacity={direction.name: found for direction, (found, _) in capacities.items()})
        study = Study(
            "curve",
            case,
            points,
            findings,
            wedge_note(case) * any(each.axes != ("z",) for each in directions),
        )
        return judged(study, case, runner)


def _first(case: Case, direction: Direction) -> int:
    """A film with nothing opposite it has no equilibrium at zero load."""
    flat = [np.array(each.vector) @ direction.vector for each in axial_directions(case)]
    if max(flat, default=0) > 0 and (direction.axes == ("z",) or not radial_directions(case)):
        return int(min(flat) >= -1e-6 and not case.operation.gravity)
    return int(any(getattr(bearing, "pads", 0) == 1 for bearing in case.bearings.values()))
