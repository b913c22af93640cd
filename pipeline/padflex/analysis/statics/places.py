"""The displacement and the static stiffness at the loads and at the tool, split by cause."""

from dataclasses import replace

import numpy as np

from padflex.analysis.statics.coefficients import TOLERANCE, all_coefficients, rotor_coefficients
from padflex.errors import InputError
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.parts.mounting import TOOL
from padflex.results import Axes, LoadResult, ToolPoint, ToolStiffness, Vector, dotted
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID


def by_axes(matrix: Floats, known: Mask) -> dict[str, float]:
    """A 3 by 3 matrix as a result gives it: xx, xy, ..., zz, for the axes that are `known`."""
    return {"xyz"[a] + "xyz"[b]: float(matrix[a, b]) + 0.0 for a, b in np.argwhere(np.outer(known, known))}


def _compliances(point: MachineState, machine: Machine, free: Mask, forces: Floats) -> Floats:
    """Between the columns of `forces`."""
    count, size = machine.coordinates, 1e-3 * point.gross_forces.max() + 1e-3
    moves, extra = np.zeros((count, forces.shape[1])), machine.deflection(size * forces)
    return (
        forces.T
        @ replace(point, machine=machine).answer(free, moves, extra, size * forces[:count], TOLERANCE)[0]
        / size
    )


def place_results(point: MachineState, paths: list[str], free: Mask) -> dict[str, LoadResult]:
    """`free` are the coordinates that float. The housing is all of the stator that is elastic or on a joint."""
    if not paths:
        return {}
    machine = point.machine
    forces = np.vstack([machine.places[path].motion[:3] for path in paths]).T
    stator = [part for part in machine.parts if not part.on_rotor]
    of_rotor, of_stator = (np.arange(len(free)) < RIGID) | machine.of_feeds, free.copy()
    for joint in (member.hinge for member in machine.members if member.hinge and member.part.on_rotor):
        of_stator[joint.own] = False
    film = _compliances(point, machine.with_elastic([]), free & of_rotor, forces)
    housed = _compliances(point, machine.with_elastic(stator), of_stator, forces)
    whole = _compliances(point, machine, free, forces) if any(part.on_rotor for part in machine.placed) else housed
    results = {}
    for first, path in zip(range(0, len(whole), 3), paths):
        place, own = machine.places[path], np.arange(first, first + 3)
        known = machine.axes.felt[:3] & (np.abs(whole[own, own]) > 1e-20)

        def axes(values: Floats, known: Mask = known) -> Axes:
            return Axes(**{axis: value + 0.0 for axis, value, shown in zip("xyz", values.tolist(), known) if shown})

        unknowns = np.concatenate([point.rotor_coordinates, point.unknowns[RIGID:]])
        results[path] = LoadResult(
            position=axes(place.point, np.ones(3, dtype=bool)),
            displacement=Vector.of(place.motion @ unknowns),
            stiffness=axes(1 / np.where(known, whole[own, own], 1)),
            film=axes(film[own, own]),
            housing=axes((housed - film)[own, own]),
            bending=axes((whole - housed)[own, own]),
            compliance=by_axes(whole[np.ix_(own, own)], known),
        )
    return results


def load_results(point: MachineState) -> dict[str, LoadResult]:
    paths = {name: dotted("loads", name) for name in point.machine.case.loads}
    results = place_results(point, list(paths.values()), point.condition.loaded)
    return {name: results[path] for name, path in paths.items()}


def main_compliance(point: MachineState, loads: dict[str, LoadResult]) -> dict[str, float]:
    """At the main load, with the rotor floating as far as the case lets it. Nothing where the case has no load."""
    machine, free = point.machine, point.condition.loaded
    if machine.main_load is not None:
        return loads[machine.main_load].compliance
    if all(getattr(machine.case.operation.load, axis) is None for axis in "xyz") or not free.any():
        return {}
    arms = machine.arms[free]
    stiffness = all_coefficients(point)[0][np.ix_(free, free)] / np.outer(arms, arms)
    motion = machine.origin.motion[:3, : len(free)][:, free] / arms
    compliance = motion @ np.linalg.pinv(stiffness, rcond=1e-11) @ motion.T
    return by_axes(compliance, machine.axes.felt[:3] & (np.abs(np.diag(compliance)) > 1e-20))


def tool_point(point: MachineState) -> ToolPoint | None:
    """On a rotor part that floats; or else joined rigidly to the rotor's held faces."""
    machine = point.machine
    if TOOL not in machine.places:
        return None
    if not machine.carried[:2].all():
        raise InputError(
            f"{machine.case.name}: operation.tool_position: needs a journal to carry the tool's load. Remove it."
        )
    tool = place_results(point, [TOOL], machine.carried)[TOOL]
    names = ToolStiffness.model_fields
    return ToolPoint(
        **{axis: ToolStiffness(**{n: tool[n][axis] for n in names}) for axis in "xyz" if tool.stiffness[axis]}
    )


def tilt_stiffness(point: MachineState) -> float:
    """The least about any axis that the bearings carry, with the rotor free to shift."""
    stiffness, carried = rotor_coefficients(point)[0], point.machine.axes.carried
    direct = (stiffness + stiffness.T) / 2 * np.outer(carried, carried)
    tilting = direct[3:, 3:] - direct[3:, :3] @ np.linalg.pinv(direct[:3, :3], rcond=1e-9) @ direct[:3, 3:]
    return float(np.linalg.eigvalsh(tilting[np.ix_(carried[3:], carried[3:])])[0])
