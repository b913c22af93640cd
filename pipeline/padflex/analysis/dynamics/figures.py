"""A case's dynamics: its modes, and its response against frequency and in time."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from padflex.analysis.dynamics.inertia import Inertia, NoMass
from padflex.analysis.dynamics.response import Response, response_of
from padflex.analysis.dynamics.run_up import Analyser, against_speed, at_speeds, coefficient_curves
from padflex.analysis.dynamics.unbalance import orbit_closures, orbit_warnings, unbalance_response
from padflex.analysis.dynamics.vibration import Vibration, frequency_of
from padflex.analysis.figures.shapes import mode_shapes
from padflex.analysis.statics.coefficients import all_coefficients, with_joints_free
from padflex.analysis.timeline.force_step import decay_of, gas_step
from padflex.case.model import Case
from padflex.case.tables.operation import Dynamics
from padflex.errors import InputError
from padflex.machine.state import MachineState
from padflex.results import Curves, DynamicsResult
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES, RIGID

USUAL_TOP = math.tau * 2000
_UNDAMPED = 1e-4  # the damping ratio below which a curve does not follow a peak to its top
Curve = dict[str, list[float]]


def _asked_top(case: Case) -> float:
    return math.tau * (case.dynamics.max_frequency or 0) if case.dynamics else 0


def _analyser(point: MachineState, at_least: float = 0.0) -> Analyser:
    """The vibration at any state of this machine. Raises NoMass.

    The parts' modes are followed to 2 kHz, to three times the lowest rigid mode and to twice the running speed, and
    `at_least` to that angular frequency.
    """
    rigid, floats = Inertia.of(point.machine), point.machine.case.floats
    lowest = rigid.undamped(all_coefficients(point)[0])[0] if floats else 0.0
    top = max(USUAL_TOP, 3 * lowest, 2 * abs(point.condition.speed), at_least)
    inertia = Inertia.of(point.machine, top) if floats else rigid

    def analysed(there: MachineState) -> Vibration:
        reach = top if inertia.machine.flexure else max(5 * rigid.undamped(all_coefficients(there)[0])[-1], top)
        return Vibration(inertia, response_of(inertia.state_for(there), reach), there.condition.speed, reach)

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


def _against_frequency(point: MachineState, response: Response, frequencies: Floats) -> Curve:
    matrices = [response.at(1j * frequency) for frequency in frequencies]
    axes, carried = point.machine.axes, point.machine.carried
    values = [axes.matrix_at_origin(with_joints_free(each, carried)[0] @ each) for each in matrices]
    stiffness, damping = [each.real for each in values], [each.imag / w for each, w in zip(values, frequencies)]
    return {"frequency": (frequencies / math.tau).tolist()} | coefficient_curves(point.machine, stiffness, damping)


def _compliances(vibration: Vibration, frequencies: Floats) -> tuple[Curve, Curve]:
    """The direct ones of the rotor's coordinates; and those at the loads and the tool, with their cross terms."""
    inertia, rotor, at_places = vibration.rotor, Curve(), Curve()
    matrices = np.array([vibration.compliance(frequency) for frequency in frequencies])
    for axis in inertia.moving_axes:
        name, own = COORDINATES[axis], matrices @ inertia.rotor_motion[axis] @ inertia.rotor_motion[axis]
        rotor |= {f"compliance.{name}": np.abs(own).tolist(), f"phase.{name}": np.unwrap(np.angle(own)).tolist()}
    axes = [axis for axis in inertia.moving_axes if axis < 3]
    for path, place in inertia.machine.places.items():
        motion = place.motion[:3, : len(inertia.free)][:, inertia.free]
        there = motion @ matrices @ motion.T
        for a, b in ((a, b) for a in axes for b in axes):
            key = "xyz"[a] + "xyz"[b]
            at_places |= {
                f"{path}.real.{key}": there[:, a, b].real.tolist(),
                f"{path}.imaginary.{key}": there[:, a, b].imag.tolist(),
            }
    return rotor, ({"frequency": (frequencies / math.tau).tolist()} | at_places if at_places else {})


def _force_step(case: Case, rotor: Inertia) -> Floats:
    """At the origin, over COORDINATES. Where the case gives none, 100 N along the first axis that vibrates."""
    axes, given = rotor.moving_axes, case.dynamics and case.dynamics.force_step
    if not given:
        return 100.0 * np.eye(RIGID)[axes[0]]
    force = np.array([value or 0.0 for _, value in given])
    if np.delete(force, axes).any() or not force.any():
        raise InputError(
            f"{case.name}: dynamics.force_step: give a force in the free coordinates alone: "
            f"{', '.join(COORDINATES[axis] for axis in axes)}. Tilts need rotor_inertia."
        )
    return force


def _in_time(case: Case, point: MachineState, vibration: Vibration, notes: list[str]) -> tuple[Curve, dict[str, float]]:
    """The response to a step of force. With none given, it is the linear one alone."""
    settings, rotor = case.dynamics or Dynamics(), vibration.rotor
    axes, at_origin = rotor.moving_axes, _force_step(case, rotor)
    names, motion = [COORDINATES[axis] for axis in axes], rotor.rotor_motion[axes]
    force = rotor.spread(at_origin @ rotor.rotor_motion)
    duration = settings.duration or vibration.settling_time(force)
    times, found, curves = np.linspace(0, duration, 601), {}, {}
    if settings.force_step and case.fluid.kind == "gas" and len(force) == RIGID:
        frequency = math.tau * max((mode.frequency for mode in vibration.modes), default=1 / duration)
        times, moves = gas_step(point, rotor, force, duration, frequency)
        moves = moves @ motion.T
        curves = {f"nonlinear.displacement.{name}": own.tolist() for name, own in zip(names, moves.T)}
        if times[-1] < duration * (1 - 1e-9):
            notes.append(f"After the force step a film touches down, at {1e3 * times[-1]:.3g} ms.")
        loaded = np.abs(at_origin / point.machine.arms[:RIGID])[axes].argmax()
        if len(times) > 3 and (decay := decay_of(times, moves[:, loaded])):
            found = {"step_frequency": decay[0], "step_damping_ratio": decay[1]}
    linear = vibration.step(force, times)
    if settings.force_step and not curves:
        openings = point.machine.pushes[:, :RIGID] * point.machine.arms[:RIGID]
        widest = np.abs(openings @ rotor.spread(linear[::10].T)[:RIGID]).max()
        if widest > 0.3 * point.least_gaps.min() * point.machine.clearance:
            notes.append(
                "The force step moves the rotor by more than 30 % of the least gap, and its response is linear."
            )
    curves |= {f"displacement.{name}": own.tolist() for name, own in zip(names, motion @ linear.T)}
    forces = {f"force.{name}": [size] for name, size in zip(COORDINATES, at_origin.tolist()) if size}
    return {"time": times.tolist(), **curves, **forces}, found


def _mass_in_a_flexible_part(case: Case, point: MachineState) -> list[str]:
    """`rotor_mass` acts at the held face, which is right for a light plate on a heavy hub, and not for a shaft."""
    parts = point.machine.parts
    heavy = [
        part
        for part in parts
        if part.is_clamped_to_the_rotor
        and part.reduced.body.volumes @ [each.density or 7800 for each in part.materials]
        > (case.operation.rotor_mass or math.inf) / 4
    ]
    if not heavy:
        return []
    stiff, inertia = (
        replace(point, machine=point.machine.with_elastic([p for p in parts if p not in heavy])),
        Inertia.of(point.machine),
    )
    lowest, highest = (inertia.undamped(all_coefficients(each)[0])[0] / math.tau for each in (point, stiff))
    text = (
        f'Part "{heavy[0].name}": the modes hang the whole mass on its held face, though much of it is in this part. '
        f"The lowest natural frequency lies between about {lowest:.3g} and {highest:.3g} Hz. For the real one, remove "
        'rotor_mass, let the part float with held = "free", and give the wheels under [loads].'
    )
    return [text] if lowest < 0.95 * highest else []


def _against_frequency_curves(case: Case, point: MachineState, vibration: Vibration | None, notes: list[str]) -> Curves:
    """Up to `dynamics.max_frequency`, which `vibration` must reach if the parts' modes let it."""
    top = _asked_top(case) or (vibration.top if vibration else USUAL_TOP)
    if vibration and top > vibration.rotor.trusted:
        top = vibration.rotor.trusted
        if _asked_top(case):
            notes.append(f"The parts' modes hold up to {top / math.tau:.4g} Hz, so the curves end there.")
    frequencies = _frequencies(top, vibration)
    response = vibration.response if vibration and not vibration.rotor.machine.flexure else response_of(point, top)
    curves = {"frequency": _against_frequency(point, response, frequencies)}
    if vibration:
        of_rotor, curves["frequency_response"] = _compliances(vibration, frequencies)
        curves["frequency"] |= of_rotor
        curves["mode_shapes"] = mode_shapes(vibration.rotor.machine, [shape for _, shape in vibration.shaped_modes])
    return curves


def _instability(case: Case, point: MachineState, pole: complex, is_hammer: bool) -> str:
    if not (frequency := frequency_of(pole)):
        kind = f"a runaway with no oscillation, which doubles in {1e3 * math.log(2) / pole.real:.3g} ms"
    else:
        kind = "pneumatic hammer" if is_hammer else "whirl" if point.condition.speed else "an oscillation"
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


def _figures(case: Case, point: MachineState, analysed: Analyser, vibration: Vibration) -> dict[str, Any]:
    """Those of a DynamicsResult that the operating point alone gives."""
    pole = vibration.growing
    figures = {
        "stable": pole is None,
        "natural_frequency": vibration.rotor.undamped(vibration.response.static.sum(axis=0))[0] / math.tau,
        "damping_ratio": vibration.least_damping_ratio,
        "modes": vibration.modes,
        "unbalance_response": unbalance_response([vibration], vibration.speed),
        "orbit_closure": orbit_closures(point, vibration),
    }
    if case.fluid.kind == "gas":  # hammer needs no rotation
        still = analysed(next(at_speeds(point, [0.0]))) if pole and point.condition.speed else vibration
        figures["pneumatic_hammer"] = bool((own := still.growing) and abs(own.imag) > 1e-3 * abs(own))
    return figures


def dynamics_of(case: Case, point: MachineState, notes: list[str] | None) -> tuple[DynamicsResult | None, Curves]:
    """`notes` takes the warnings of the final state. Without it only the modes are found.

    No figure depends on where the curves end. Those of the parts' modes that only the curves reach are added to the
    list of modes, and are not judged.
    """
    analysed = None
    if case.operation.rotor_mass or case.has_own_inertia:
        try:
            analysed = _analyser(point)
        except NoMass as lack:
            if notes is not None:
                notes.append(f"No modes are given: {lack}")
    vibration = further = analysed(point) if analysed else None
    figures = _figures(case, point, analysed, vibration) if analysed and vibration else {}
    curves = Curves()
    if notes is not None and (vibration or case.dynamics):
        if vibration and _asked_top(case) > vibration.top:
            further = _analyser(point, _asked_top(case))(point)
        curves = _against_frequency_curves(case, point, further, notes)
        if vibration and further:
            curves["step"], of_step = _in_time(case, point, vibration, notes)
            higher = [mode for mode in further.modes if math.tau * mode.frequency > vibration.rotor.trusted]
            figures |= of_step | {"modes": vibration.modes + higher}
            if pole := vibration.growing:
                notes.append(_instability(case, point, pole, bool(figures.get("pneumatic_hammer"))))
            notes += [*_unjudged_modes(case, vibration, further), *orbit_warnings([point], [vibration])]
            notes += _mass_in_a_flexible_part(case, point)
        if case.dynamics and (top := case.dynamics.max_speed):
            reaches = not vibration or vibration.top >= 2 * top
            more, whirl = against_speed(case, point, analysed if reaches else _analyser(point, 2 * top), top, notes)
            curves, figures = curves | more, figures | whirl
    return (DynamicsResult(**figures) if vibration else None), curves
