"""A case's dynamics: its modes, and its response against frequency and in time."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from padflex.analysis.dynamics.coordinates import Coordinates, SmallMotion
from padflex.analysis.dynamics.force_step import step_response
from padflex.analysis.dynamics.inertia import Inertia, NoMass
from padflex.analysis.dynamics.response import Response, response_of
from padflex.analysis.dynamics.run_up import Analyser, against_speed, at_speeds, coefficient_curves
from padflex.analysis.dynamics.shapes import mode_shapes
from padflex.analysis.dynamics.unbalance import orbit_closures, orbit_warnings, unbalance_response
from padflex.analysis.dynamics.vibration import Vibration, frequency_of
from padflex.analysis.statics.coefficients import with_joints_free
from padflex.case.model import Case
from padflex.machine.state import MachineState
from padflex.model.slow_motion import coefficients_of
from padflex.results import Curves, DynamicsResult, State
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES

USUAL_TOP = math.tau * 2000
_UNDAMPED = 1e-4  # the damping ratio below which a curve does not follow a peak to its top
Curve = dict[str, list[float]]


def _asked_top(case: Case) -> float:
    return math.tau * (case.dynamics.max_frequency or 0) if case.dynamics else 0


def _analyser(state: MachineState, at_least: float = 0.0) -> Analyser:
    """The vibration at any state of this machine. Raises NoMass.

    The parts' modes are followed to 2 kHz, to three times the lowest rigid mode and to twice the running speed, and
    `at_least` to that angular frequency.
    """
    rigid = Inertia.of(state)
    floats = state.machine.case.floats
    lowest = rigid.undamped(state.coefficients().stiffness)[0] if floats else 0.0
    top = max(USUAL_TOP, 3 * lowest, 2 * abs(state.speed), at_least)
    inertia = Inertia.of(state, top) if floats else rigid

    def analysed(there: MachineState) -> Vibration:
        reach = top
        if not inertia.coordinates.flexure:
            reach = max(5 * rigid.undamped(there.coefficients().stiffness)[-1], top)
        return Vibration(inertia, response_of(SmallMotion(there, inertia.coordinates), reach), there.speed, reach)

    return analysed


def _frequencies(top: float, vibration: Vibration | None) -> Floats:
    frequencies = np.geomspace(top / 1e4, top, 161)
    for mode in vibration.modes if vibration else ():  # a sharp peak needs points of its own
        if abs(mode.damping_ratio) < 0.1 and math.tau * mode.frequency < top:
            steps = np.array([-8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8])
            if abs(mode.damping_ratio) < _UNDAMPED:  # the peak itself has no height
                steps = steps[steps != 0]
            near = 1 + max(abs(mode.damping_ratio), _UNDAMPED) * steps
            frequencies = np.union1d(frequencies, math.tau * mode.frequency * near)
    return frequencies


def _against_frequency(state: MachineState, response: Response, frequencies: Floats) -> Curve:
    """The rotor's stiffness and damping at each angular frequency."""
    machine = state.machine
    stiffness = []
    damping = []
    for frequency in frequencies:
        dynamic = response.at(1j * frequency)
        left, _ = with_joints_free(dynamic, machine.carried)
        at_origin = machine.axes.matrix_at_origin(left @ dynamic)
        stiffness.append(at_origin.real)
        damping.append(at_origin.imag / frequency)
    return {"frequency": (frequencies / math.tau).tolist()} | coefficient_curves(machine, stiffness, damping)


def _compliances(vibration: Vibration, frequencies: Floats) -> tuple[Curve, Curve]:
    """The direct ones of the rotor's coordinates; and those at the loads and the tool, with their cross terms."""
    inertia = vibration.inertia
    matrices = np.array([vibration.compliance(frequency) for frequency in frequencies])
    of_rotor = Curve()
    for axis in inertia.moving_axes:
        direct = matrices @ inertia.rotor_motion[axis] @ inertia.rotor_motion[axis]
        of_rotor[f"compliance.{COORDINATES[axis]}"] = np.abs(direct).tolist()
        of_rotor[f"phase.{COORDINATES[axis]}"] = np.unwrap(np.angle(direct)).tolist()
    at_places = Curve()
    shifts = [axis for axis in inertia.moving_axes if axis < 3]
    for path, place in inertia.machine.places.items():
        motion = inertia.motion_of(place)[:3]
        there = motion @ matrices @ motion.T
        for row, column in itertools.product(shifts, shifts):
            key = "xyz"[row] + "xyz"[column]
            at_places[f"{path}.real.{key}"] = there[:, row, column].real.tolist()
            at_places[f"{path}.imaginary.{key}"] = there[:, row, column].imag.tolist()
    return of_rotor, ({"frequency": (frequencies / math.tau).tolist()} | at_places if at_places else {})


def _mass_in_a_flexible_part(case: Case, state: MachineState) -> list[str]:
    """`rotor_mass` acts at the held face, which is right for a light plate on a heavy hub, and not for a shaft."""
    parts = state.machine.elastic_parts
    heavy = [
        part
        for part in parts
        if part.is_clamped_to_the_rotor
        and part.reduced.body.volumes @ [each.density or 7800 for each in part.materials]
        > (case.operation.rotor_mass or math.inf) / 4
    ]
    if not heavy:
        return []
    inertia = Inertia.of(state)
    of_light_parts = state.deformed.compliance_of([part for part in parts if part not in heavy])
    lowest = inertia.undamped(state.coefficients().stiffness)[0] / math.tau
    highest = inertia.undamped(coefficients_of(state, compliance=of_light_parts).stiffness)[0] / math.tau
    text = (
        f'Part "{heavy[0].name}": the modes hang the whole mass on its held face, though much of it is in this part. '
        f"The lowest natural frequency lies between about {lowest:.3g} and {highest:.3g} Hz. For the real one, remove "
        'rotor_mass, let the part float with held = "free", and give the wheels under [loads].'
    )
    return [text] if lowest < 0.95 * highest else []


def _against_frequency_curves(case: Case, state: MachineState, vibration: Vibration | None, notes: list[str]) -> Curves:
    """Up to `dynamics.max_frequency`, which `vibration` must reach if the parts' modes let it."""
    top = _asked_top(case) or (vibration.top if vibration else USUAL_TOP)
    if vibration and top > vibration.inertia.trusted:
        top = vibration.inertia.trusted
        if _asked_top(case):
            notes.append(f"The parts' modes hold up to {top / math.tau:.4g} Hz, so the curves end there.")
    frequencies = _frequencies(top, vibration)
    if vibration and not vibration.inertia.coordinates.flexure:
        response = vibration.response
    else:
        response = response_of(SmallMotion(state, Coordinates(state.machine)), top)
    curves = {"frequency": _against_frequency(state, response, frequencies)}
    if vibration:
        of_rotor, curves["frequency_response"] = _compliances(vibration, frequencies)
        curves["frequency"] |= of_rotor
        curves["mode_shapes"] = mode_shapes(
            state, vibration.inertia.coordinates, [shape for _, shape in vibration.shaped_modes]
        )
    return curves


def _instability(case: Case, state: MachineState, pole: complex, is_hammer: bool) -> str:
    if not (frequency := frequency_of(pole)):
        kind = f"a runaway with no oscillation, which doubles in {1e3 * math.log(2) / pole.real:.3g} ms"
    else:
        kind = "pneumatic hammer" if is_hammer else "whirl" if state.speed else "an oscillation"
        kind += f" at {frequency:.4g} Hz"
    remedy = " A compensator needs enough spring_damping." * bool(case.compensators)
    remedy += " Stiffer membranes, or less oil in the recesses, steady it." * any(
        "membrane" in spec.kind for bearing in case.bearings.values() for spec in bearing.restrictors
    )
    return f"The rotor is unstable: {kind}. The steady state will not last.{remedy}"


def _unjudged_modes(case: Case, vibration: Vibration, further: Vibration) -> Iterator[str]:
    """The warnings for modes that `damping_ratio` and `stable` leave out. `further` is the vibration of the curves."""
    limit = case.requirements and case.requirements.min_damping_ratio
    if limit and (own := [m for m in vibration.modes if not m.moves_the_films and 0 <= m.damping_ratio < limit]):
        yield (
            f"min_damping_ratio leaves out the mode at {', '.join(f'{mode.frequency:.4g}' for mode in own)} Hz. "
            "No film moves in it, so only the parts damp it."
        )
    if further.growing and not vibration.growing:
        yield f"A mode at {frequency_of(further.growing):.4g} Hz grows. It lies above those that are judged."


def _figures(case: Case, state: MachineState, analysed: Analyser, vibration: Vibration) -> dict[str, Any]:
    """Those of a DynamicsResult that the operating point alone gives."""
    pole = vibration.growing
    figures = {
        "stable": pole is None,
        "natural_frequency": vibration.inertia.undamped(vibration.response.static.sum(axis=0))[0] / math.tau,
        "damping_ratio": vibration.least_damping_ratio,
        "modes": vibration.modes,
        "unbalance_response": unbalance_response([vibration], vibration.speed),
        "orbit_closure": orbit_closures(state, vibration),
    }
    if case.fluid.kind == "gas":  # hammer needs no rotation
        still = analysed(next(at_speeds(state, [0.0]))) if pole and state.speed else vibration
        figures["pneumatic_hammer"] = bool((own := still.growing) and abs(own.imag) > 1e-3 * abs(own))
    return figures


def dynamics_of(case: Case, state: MachineState, notes: list[str] | None) -> tuple[DynamicsResult | None, Curves]:
    """`notes` takes the warnings of the final state. Without it only the modes are found.

    No figure depends on where the curves end. Those of the parts' modes that only the curves reach are added to the
    list of modes, and are not judged.
    """
    analysed = None
    if case.operation.rotor_mass or case.has_own_inertia:
        try:
            analysed = _analyser(state)
        except NoMass as lack:
            if notes is not None:
                notes.append(f"No modes are given: {lack}")
    vibration = further = analysed(state) if analysed else None
    figures = _figures(case, state, analysed, vibration) if analysed and vibration else {}
    curves = Curves()
    if notes is not None and (vibration or case.dynamics):
        if vibration and _asked_top(case) > vibration.top:
            further = _analyser(state, _asked_top(case))(state)
        curves = _against_frequency_curves(case, state, further, notes)
        if vibration and further:
            curves["step"], of_step = step_response(state, vibration, notes)
            higher = [mode for mode in further.modes if math.tau * mode.frequency > vibration.inertia.trusted]
            figures |= of_step | {"modes": vibration.modes + higher}
            if pole := vibration.growing:
                notes.append(_instability(case, state, pole, bool(figures.get("pneumatic_hammer"))))
            notes += [*_unjudged_modes(case, vibration, further), *orbit_warnings([state], [vibration])]
            notes += _mass_in_a_flexible_part(case, state)
        if case.dynamics and (top := case.dynamics.max_speed):
            reaches = not vibration or vibration.top >= 2 * top
            more, whirl = against_speed(state, analysed if reaches else _analyser(state, 2 * top), top, notes)
            curves |= more
            figures |= whirl
    return (DynamicsResult(**figures) if vibration else None), curves


def orbiting(state: State, dynamics: DynamicsResult | None) -> State:
    """A state with its dynamics, if it has any, and with the least gaps that the unbalance's orbit leaves."""
    if not dynamics:
        return state
    bearings = {
        name: own.model_copy(
            update={"min_clearance": max(own.min_clearance - dynamics.orbit_closure.get(name, 0), 0.0)}
        )
        for name, own in state.bearings.items()
    }
    least = min(own.min_clearance for own in bearings.values())
    return state.model_copy(update={"dynamics": dynamics, "bearings": bearings, "min_clearance": least})
