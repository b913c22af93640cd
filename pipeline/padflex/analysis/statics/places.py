"""The displacement and the static stiffness at the loads and at the tool, split by cause."""

from collections.abc import Sequence

import numpy as np

from padflex.analysis.statics.coefficients import rotor_coefficients
from padflex.errors import InputError
from padflex.machine.state import MachineState
from padflex.model.slow_motion import TOLERANCE
from padflex.parts.mounting import TOOL
from padflex.parts.placed import PlacedPart
from padflex.results import Axes, LoadResult, ToolPoint, ToolStiffness, Vector, dotted
from padflex.solvers.stability import RANK_TOLERANCE
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID


def by_axes(matrix: Floats, known: Mask) -> dict[str, float]:
    """A 3 by 3 matrix as a result gives it: xx, xy, ..., zz, for the axes that are `known`."""
    return {"xyz"[a] + "xyz"[b]: float(matrix[a, b]) + 0.0 for a, b in np.argwhere(np.outer(known, known))}


def _compliances(state: MachineState, forces: Floats, floating: Mask, yielding: Sequence[PlacedPart]) -> Floats:
    """Between the columns of `forces`, with only the `floating` coordinates and the `yielding` parts giving way."""
    size = 1e-3 * state.gross_forces.max() + 1e-3
    tangent = state.quick_tangent(floating, TOLERANCE, state.deformed.compliance_of(yielding))
    return forces.T @ tangent.reaction(forces=size * forces).change / size


def _axes(values: Floats, known: Mask) -> Axes:
    return Axes(**{axis: value + 0.0 for axis, value, shown in zip("xyz", values.tolist(), known) if shown})


def place_results(state: MachineState, paths: list[str], floating: Mask) -> dict[str, LoadResult]:
    """The figures at some places, by their paths, while the `floating` coordinates find their balance.

    The compliance is found three times: of the films alone, with the housing, and with the rotor's bending too. The
    housing is all of the stator that is elastic or on a joint.
    """
    if not paths:
        return {}
    machine = state.machine
    forces = np.vstack([machine.places[path].motion[:3] for path in paths]).T
    of_films = floating & ((np.arange(len(floating)) < RIGID) | machine.is_opening)
    with_housing = floating.copy()
    for member in machine.bodies.members:
        if member.hinge and member.part.on_rotor:
            with_housing[member.hinge.rows] = False
    film = _compliances(state, forces, of_films, [])
    housing = [part for part in machine.elastic_parts if not part.on_rotor]
    housed = film
    if housing or (with_housing != of_films).any():
        housed = _compliances(state, forces, with_housing, housing)
    whole = housed
    if len(housing) < len(machine.elastic_parts) or (floating != with_housing).any():
        whole = _compliances(state, forces, floating, machine.elastic_parts)

    results = {}
    for number, path in enumerate(paths):
        place = machine.places[path]
        own = 3 * number + np.arange(3)
        known = machine.axes.felt[:3] & (np.abs(whole[own, own]) > 1e-20)
        results[path] = LoadResult(
            position=_axes(place.point, np.ones(3, dtype=bool)),
            displacement=Vector.of(place.motion @ state.exact_unknowns),
            stiffness=_axes(1 / np.where(known, whole[own, own], 1), known),
            film=_axes(film[own, own], known),
            housing=_axes((housed - film)[own, own], known),
            bending=_axes((whole - housed)[own, own], known),
            compliance=by_axes(whole[np.ix_(own, own)], known),
        )
    return results


def load_results(state: MachineState) -> dict[str, LoadResult]:
    """The figures at each of the case's [loads], by its name."""
    paths = {name: dotted("loads", name) for name in state.machine.case.loads}
    results = place_results(state, list(paths.values()), state.floating)
    return {name: results[path] for name, path in paths.items()}


def main_compliance(state: MachineState, loads: dict[str, LoadResult]) -> dict[str, float]:
    """At the main load, with the rotor floating as far as the case lets it. Nothing where the case has no load."""
    machine = state.machine
    floating = state.floating
    if machine.main_load is not None:
        return loads[machine.main_load].compliance
    if all(getattr(machine.case.operation.load, axis) is None for axis in "xyz") or not floating.any():
        return {}
    arms = machine.arms[floating]
    stiffness = state.coefficients().stiffness[np.ix_(floating, floating)] / np.outer(arms, arms)
    motion = machine.origin.motion[:3, : len(floating)][:, floating] / arms
    compliance = motion @ np.linalg.pinv(stiffness, rcond=RANK_TOLERANCE) @ motion.T
    return by_axes(compliance, machine.axes.felt[:3] & (np.abs(np.diag(compliance)) > 1e-20))


def tool_point(state: MachineState) -> ToolPoint | None:
    """On a rotor part that floats; or else joined rigidly to the rotor's held faces."""
    machine = state.machine
    if TOOL not in machine.places:
        return None
    if not machine.carried[:2].all():
        raise InputError(
            f"{machine.case.name}: operation.tool_position: needs a journal to carry the tool's load. Remove it."
        )
    tool = place_results(state, [TOOL], machine.carried)[TOOL]
    names = ToolStiffness.model_fields
    return ToolPoint(
        **{axis: ToolStiffness(**{n: tool[n][axis] for n in names}) for axis in "xyz" if tool.stiffness[axis]}
    )


def tilt_stiffness(state: MachineState) -> float:
    """The least about any axis that the bearings carry, with the rotor free to shift. A lone sphere has none."""
    carried = state.machine.axes.carried
    if not carried[3:].any():
        return 0.0
    stiffness, _ = rotor_coefficients(state)
    direct = (stiffness + stiffness.T) / 2 * np.outer(carried, carried)
    tilting = direct[3:, 3:] - direct[3:, :3] @ np.linalg.pinv(direct[:3, :3], rcond=1e-9) @ direct[:3, 3:]
    return float(np.linalg.eigvalsh(tilting[np.ix_(carried[3:], carried[3:])])[0])
