"""What is read of a machine after every step of its timeline. None of it needs a further solve."""

from typing import TypeVar

import numpy as np

from padflex.analysis.figures.summary import temperatures_of
from padflex.machine.state import MachineState
from padflex.parts.mounting import TOOL
from padflex.results import Axes, LoadResult, State, ToolPoint, dotted, flattened
from padflex.support.arrays import Floats

_ANGLES = np.linspace(0, 2 * np.pi, 60, endpoint=False)  # at which a body of revolution is read
ORIGIN = ""  # the path of the rotor's point at the origin
Drifting = TypeVar("Drifting", State, LoadResult, ToolPoint)


def places_of(state: MachineState) -> dict[str, Floats]:
    """How far each load's place and the tool have moved, by their paths; or with none of these, the origin."""
    machine = state.machine
    wanted = {TOOL, *(dotted("loads", name) for name in machine.case.loads)}
    places = {path: place for path, place in machine.places.items() if path in wanted} or {ORIGIN: machine.origin}
    return {path: place.motion[:3] @ state.exact_unknowns for path, place in places.items()}


def drift_path(place: str, axis: str) -> str:
    return f"{place}.drift.{axis}".lstrip(".")


def _part_temperatures(state: MachineState) -> dict[str, float]:
    reference = state.machine.case.reference_temperature
    found: dict[str, float] = {}
    for member, rows in state.machine.bodies.temperatures.items():
        assert member.part.warming
        harmonics = member.part.warming.modes.temperatures(state.unknowns[rows])
        waves = [wave(order * _ANGLES) for order in range(1, len(harmonics)) for wave in (np.cos, np.sin)]
        rises = np.hstack(harmonics) @ np.array([np.ones_like(_ANGLES), *waves])[:, : None if waves else 1]
        path = f"{dotted('parts', member.part.name)}.max_temperature"
        found[path] = max(found.get(path, 0.0), reference + float(rises.max()))
    return found


def readings_of(state: MachineState, start: dict[str, Floats]) -> dict[str, float]:
    """By their paths in a state. `start` has the `places_of` the machine at time zero."""
    machine = state.machine
    case = machine.case
    powers = state.total_powers
    found = {"speed": state.speed, "flow": powers.flow, "friction_power": powers.friction_power}
    found |= {"pumping_power": powers.pumping_power, "contact_load": state.contact_load}
    least_gaps = []
    for name in case.bearings:
        if numbers := machine.films_of(name):
            films = [state.films[number] for number in numbers]
            least_gaps.append(min(film.film.gap_range(film.gap)[0] for film in films))
            pressures = [pressure for film in films for pressure in film.feed_figures().recess_pressures]
            temperatures = temperatures_of(state, numbers)
            own = {"min_clearance": least_gaps[-1], "recess_pressures": pressures} | temperatures
            found |= {f"{dotted('bearings', name)}.{path}": value for path, value in flattened(own).items()}
    found["min_clearance"] = min(least_gaps)
    for path, moved in places_of(state).items():
        found |= {drift_path(path, axis): float(drift) for axis, drift in zip("xyz", moved - start[path])}
    for name, pump in state.pumps.items():
        keys = ("flow", "pump_pressure", "relief_power", "accumulator_oil")
        found |= {f"{dotted('pumps', name)}.{key}": pump[key] for key in keys if pump[key] is not None}
    for key, unknown in (("supply", machine.temperatures.supply), ("frame", machine.temperatures.frame)):
        if unknown is not None and (key == "supply" or case.frame):
            found[f"heat.{key}_temperature"] = case.reference_temperature + float(state.unknowns[unknown])
    if machine.tank:
        found["chiller_power"] = float(state.unknowns[machine.tank.rows[1]])
    return found | _part_temperatures(state)


def with_drifts(figures: State, readings: dict[str, float]) -> State:
    """A whole state, with the drifts among the readings of its time."""

    def drifting(record: Drifting, place: str) -> Drifting:
        if drift_path(place, "x") not in readings:
            return record
        return record.model_copy(update={"drift": Axes(**{axis: readings[drift_path(place, axis)] for axis in "xyz"})})

    loads = {name: drifting(load, dotted("loads", name)) for name, load in figures.loads.items()}
    tool_point = drifting(figures.tool_point, TOOL) if figures.tool_point else None
    return drifting(figures, ORIGIN).model_copy(update={"loads": loads, "tool_point": tool_point})
