"""A case's dynamics: its modes, and its response against frequency and in time."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from padflex.analysis.coefficients import all_coefficients, with_joints_free
from padflex.analysis.inertia import Inertia, NoMass
from padflex.analysis.response import Response, response_of
from padflex.analysis.run_up import Analyser, against_speed, at_speeds, coefficient_curves, unbalance_response
from padflex.analysis.shapes import mode_shapes
from padflex.analysis.transient import decay_of, gas_step
from padflex.analysis.vibration import Vibration
from padflex.arrays import Floats
from padflex.case.model import Case
from padflex.case.operation import Dynamics
from padflex.errors import InputError
from padflex.machine.state import MachineState
from padflex.results import Curves, DynamicsResult
from padflex.surfaces import COORDINATES, RIGID

USUAL_TOP = math.tau * 2000
Curve = dict[str, list[float]]


def _asked_top(case: Case) -> float:
    return math.tau * (case.dynamics.max_frequency or 0) if case.dynamics else 0


def _analyser(case: Case, point: MachineState) -> Analyser:
    """The vibration at any state of this machine. Raises NoMass."""
    rigid = Inertia.of(point.machine)
    top = max(USUAL_TOP, _asked_top(case), 3 * rigid.undamped(all_coefficients(point)[0])[0] if case.floats else 0)
    inertia = Inertia.of(point.machine, top) if case.floats else rigid

    def analysed(there: MachineState) -> Vibration:
        reach = top if inertia.machine.flexure else max(5 * rigid.undamped(all_coefficients(there)[0])[-1], top)
        return Vibration(inertia, response_of(inertia.state_for(there), reach), there.condition.speed, reach)

    return analysed


def _frequencies(top: float, vibration: Vibration | None) -> Floats:
    frequencies = np.geomspace(top / 1e4, top, 161)
    for mode in vibration.modes if vibration else ():  # a sharp peak needs points of its own
        if abs(mode.damping_ratio) < 0.1 and math.tau * mode.frequency < top:
            near = 1 + max(abs(mode.damping_ratio), 1e-4) * np.array([-8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8])
            frequencies = np.union1d(frequencies, math.tau * mode.frequency * near)
    return frequencies


def _against_frequency(point: MachineState, response: Response, frequencies: Floats) -> Curve:
    matrices = [response.at(1j * frequency) for frequency in frequencies]
    values = [(with_joints_free(each, point.machine.carried)[0] @ each)[:, :RIGID] for each in matrices]
    stiffness, damping = [each.real for each in values], [each.imag / w for each, w in zip(values, frequencies)]
    return {"frequency": (frequencies / math.tau).tolist()} | coefficient_curves(point.machine, stiffness, damping)


def _compliances(vibration: Vibration, frequencies: Floats) -> tuple[Curve, Curve]:
    """The direct ones of the rotor's coordinates; and those at the loads and the tool, with their cross terms."""
    inertia, rotor, at_places = vibration.rotor, Curve(), Curve()
    matrices = np.array([vibration.compliance(frequency) for frequency in frequencies])
    for index, name in enumerate(np.array(COORDINATES)[inertia.free[:RIGID]]):
        own = matrices[:, index, index]
        rotor |= {f"compliance.{name}": np.abs(own).tolist(), f"phase.{name}": np.unwrap(np.angle(own)).tolist()}
    axes = np.flatnonzero(inertia.free[:3])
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


def _in_time(case: Case, point: MachineState, vibration: Vibration, notes: list[str]) -> tuple[Curve, dict[str, float]]:
    """With no force step given, 100 N in the first free direction, and the linear response alone."""
    settings, rotor = case.dynamics or Dynamics(), vibration.rotor
    names, arms = np.array(COORDINATES)[rotor.free[:RIGID]], point.machine.arms[:RIGID][rotor.free[:RIGID]]
    force = 100.0 * np.eye(len(rotor.free))[np.flatnonzero(rotor.free)[0]]
    if settings.force_step:
        force[:RIGID] = [value or 0.0 for _, value in settings.force_step]
        if force[~rotor.free].any() or not force.any():
            raise InputError(
                f"{case.name}: dynamics.force_step: give a force in the free coordinates alone: {', '.join(names)}. "
                "Tilts need rotor_inertia."
            )
    duration = settings.duration or vibration.settling_time(force)
    times, found, curves = np.linspace(0, duration, 601), {}, {}
    if settings.force_step and case.fluid.kind == "gas" and len(force) == RIGID:
        frequency = math.tau * max((mode.frequency for mode in vibration.modes), default=1 / duration)
        times, moves = gas_step(point, rotor, force, duration, frequency)
        curves = {f"nonlinear.displacement.{name}": own.tolist() for name, own in zip(names, moves.T)}
        if times[-1] < duration * (1 - 1e-9):
            notes.append(f"After the force step a film touches down, at {1e3 * times[-1]:.3g} ms.")
        if len(times) > 3 and (decay := decay_of(times, moves[:, np.abs(force[rotor.free] / arms).argmax()])):
            found = {"step_frequency": decay[0], "step_damping_ratio": decay[1]}
    linear = vibration.step(force, times)[:, : len(names)]
    if (
        settings.force_step
        and not curves
        and np.abs(linear * arms).max() > 0.3 * point.least_gaps.min() * point.machine.clearance
    ):
        notes.append("The force step moves the rotor by more than 30 % of the least gap, and its response is linear.")
    curves |= {f"displacement.{name}": own.tolist() for name, own in zip(names, linear.T)}
    return {"time": times.tolist(), **curves} | {
        f"force.{n}": [f] for n, f in zip(COORDINATES, force.tolist()) if f
    }, found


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


def _curves(
    case: Case, point: MachineState, vibration: Vibration | None, notes: list[str]
) -> tuple[Curves, dict[str, Any]]:
    top = _asked_top(case) or (vibration.top if vibration else USUAL_TOP)
    if vibration and top > vibration.rotor.trusted:
        top = vibration.rotor.trusted
        if _asked_top(case):
            notes.append(f"The parts' modes hold up to {top / math.tau:.4g} Hz, so the curves end there.")
    frequencies = _frequencies(top, vibration)
    response = vibration.response if vibration and not vibration.rotor.machine.flexure else response_of(point, top)
    curves, found = {"frequency": _against_frequency(point, response, frequencies)}, dict[str, Any]()
    if vibration:
        of_rotor, curves["frequency_response"] = _compliances(vibration, frequencies)
        curves["frequency"] |= of_rotor
        curves["mode_shapes"] = mode_shapes(vibration.rotor.machine, [shape for _, shape in vibration.shaped_modes])
        curves["step"], found = _in_time(case, point, vibration, notes)
    return curves, found


def dynamics_of(case: Case, point: MachineState, notes: list[str] | None) -> tuple[DynamicsResult | None, Curves]:
    """`notes` takes the warnings of the final state. Without it only the modes are found."""
    analysed, curves, found = None, Curves(), dict[str, Any]()
    if case.operation.rotor_mass or case.has_own_inertia:
        try:
            analysed = _analyser(case, point)
        except NoMass as lack:
            if notes is not None:
                notes.append(f"No modes are given: {lack}")
    vibration = analysed(point) if analysed else None
    if notes is not None and (vibration or case.dynamics):
        curves, found = _curves(case, point, vibration, notes)
        if case.dynamics and case.dynamics.max_speed:
            more, whirl = against_speed(case, point, analysed, case.dynamics.max_speed, notes)
            curves, found = curves | more, found | whirl
    if not (vibration and analysed):
        return None, curves
    pole, modes = vibration.growing, vibration.modes
    if case.fluid.kind == "gas":  # hammer needs no rotation
        still = analysed(next(at_speeds(point, [0.0]))) if pole and point.condition.speed else vibration
        found["pneumatic_hammer"] = bool((own := still.growing) and abs(own.imag) > 1e-3 * abs(own))
    if pole and notes is not None:
        kind = "whirl" if point.condition.speed else "an oscillation" if pole.imag else "a runaway"
        kind = "pneumatic hammer" if found.get("pneumatic_hammer") else kind
        remedy = " A compensator needs enough spring_damping." * bool(case.compensators)
        remedy += " Stiffer membranes, or less oil in the recesses, steady it." * any(
            "membrane" in spec.kind for bearing in case.bearings.values() for spec in bearing.restrictors
        )
        notes.append(
            f"The rotor is unstable: {kind} at {abs(pole.imag) / math.tau:.4g} Hz. The steady state will not "
            f"last.{remedy}"
        )
    if notes is not None:
        notes += _mass_in_a_flexible_part(case, point)
    result = DynamicsResult(
        stable=pole is None,
        natural_frequency=vibration.rotor.undamped(vibration.response.static.sum(axis=0))[0] / math.tau,
        damping_ratio=min((mode.damping_ratio for mode in modes), default=None),
        modes=modes,
        unbalance_response=unbalance_response([vibration], vibration.speed),
        **found,
    )
    return result, curves
