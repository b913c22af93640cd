"""A case's dynamics: against frequency, against speed, and in time."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from padflex.analysis.coefficients import stiffness_and_damping
from padflex.analysis.equilibrium import equilibrium
from padflex.analysis.limits import warnings_for
from padflex.analysis.response import Response, response_of
from padflex.analysis.summary import summarise
from padflex.analysis.transient import decay_of, gas_step
from padflex.analysis.vibration import Rotor, Vibration, carried
from padflex.arrays import Floats
from padflex.case import units
from padflex.case.model import Case
from padflex.case.operation import Dynamics
from padflex.errors import InputError, NoSolutionError
from padflex.machine.state import MachineState
from padflex.results import Curves, DynamicsResult
from padflex.surfaces import COORDINATES

USUAL_TOP = math.tau * 2000


def _analysed(case: Case, point: MachineState) -> tuple[Response, Vibration | None, float]:
    """The response, the rotor's vibration if it has a mass, and the highest angular frequency to be shown."""
    asked = math.tau * (case.dynamics.max_frequency or 0) if case.dynamics else 0
    if not case.operation.rotor_mass:
        return response_of(point, asked or USUAL_TOP), None, asked or USUAL_TOP
    rotor = Rotor.of(case.operation, point.machine, point.condition.speed)
    top = max(5 * rotor.undamped(stiffness_and_damping(point)[0])[-1], USUAL_TOP)
    response = response_of(point, max(top, asked))
    return response, Vibration(rotor, response), asked or top


def _coefficients(
    point: MachineState, stiffness: Sequence[Floats], damping: Sequence[Floats]
) -> dict[str, list[float]]:
    """The direct terms, and the cross terms of a journal."""
    names = np.array(COORDINATES)[carried(point.machine)]
    pairs = [(name, name) for name in names] + [("x", "y"), ("y", "x")] * ("x" in names and "y" in names)
    return {
        f"{group}.{a}{b}": np.array(values)[:, COORDINATES.index(a), COORDINATES.index(b)].tolist()
        for group, values in (("stiffness", stiffness), ("damping", damping))
        for a, b in pairs
    }


def _against_frequency(
    point: MachineState, response: Response, vibration: Vibration | None, top: float
) -> dict[str, list[float]]:
    frequencies = np.geomspace(top / 1e4, top, 161)
    for mode in vibration.modes if vibration else ():  # a sharp peak needs points of its own
        if abs(mode.damping_ratio) < 0.1 and math.tau * mode.frequency < top:
            near = 1 + max(abs(mode.damping_ratio), 1e-4) * np.array([-8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8])
            frequencies = np.union1d(frequencies, math.tau * mode.frequency * near)
    values = [response.at(1j * frequency) for frequency in frequencies]
    curves = {"frequency": (frequencies / math.tau).tolist()}
    curves |= _coefficients(
        point, [each.real for each in values], [each.imag / w for each, w in zip(values, frequencies)]
    )
    if vibration:
        compliances = np.array([np.diag(vibration.compliance(frequency)) for frequency in frequencies])
        for name, own in zip(np.array(COORDINATES)[vibration.rotor.free], compliances.T):
            curves |= {f"compliance.{name}": np.abs(own).tolist(), f"phase.{name}": np.unwrap(np.angle(own)).tolist()}
    return curves


def at_speeds(point: MachineState, speeds: Sequence[float]) -> Iterator[MachineState]:
    """The machine under the same loads at other speeds. Raises NoSolutionError."""
    for speed in speeds:
        point = equilibrium(point.machine, replace(point.condition, speed=speed), point.unknowns)
        yield point


def _further_warnings(case: Case, fastest: MachineState, notes: list[str]) -> list[str]:
    """Those of the run-up's last speed that the operating point does not have."""

    def kind(text: str) -> str:
        return re.sub(r"\d[\d.e+-]*", "", text)

    known, speed = set(map(kind, notes)), units.from_si(abs(fastest.condition.speed), units.SPEED)
    found = warnings_for(case, fastest, summarise(case, fastest, fastest.machine.parts))
    return [f"At {speed}, in the run-up: {text}" for text in found if kind(text) not in known]


def _against_speed(
    case: Case, point: MachineState, top: float, notes: list[str]
) -> tuple[dict[str, list[float]], dict[str, float]]:
    """The curves, and the lowest speed at which the rotor is unstable, with the frequency of its whirl."""

    def growing(point: MachineState) -> complex | None:
        vibration = _analysed(case, point)[1]
        return vibration.growing if vibration else None

    fed = all(coupling.film.fed for coupling in point.machine.couplings)
    speeds, matrices, ratios = [], [], []
    whirl: dict[str, float] = {}
    stable = 0.0
    try:
        for each in at_speeds(
            point, (math.copysign(top, point.condition.speed) * np.linspace(0, 1, 13)[int(not fed) :]).tolist()
        ):
            speeds.append(each.condition.speed)
            matrices.append(stiffness_and_damping(each))
            vibration = _analysed(case, each)[1] if case.operation.rotor_mass else None
            if vibration:
                ratios.append(min((mode.damping_ratio for mode in vibration.modes), default=1.0))
            if vibration and not whirl and (pole := vibration.growing):
                unstable = each.condition.speed
                while abs(unstable - stable) > max(1e-3 * abs(unstable), 1e-4 * top):
                    middle = next(at_speeds(each, [(stable + unstable) / 2]))
                    found = growing(middle)
                    stable, unstable, pole = (
                        (stable, middle.condition.speed, found) if found else (middle.condition.speed, unstable, pole)
                    )
                whirl = {"whirl_threshold": abs(unstable), "whirl_frequency": abs(pole.imag) / math.tau}
            stable = each.condition.speed
    except NoSolutionError as error:
        reached = units.from_si(abs(speeds[-1]), units.SPEED) if speeds else "its start"
        notes.append(f"The run-up to dynamics.max_speed ends after {reached}. {error}")
    if not speeds:
        return {}, {}
    notes += _further_warnings(case, each, notes)
    curves = {"speed": speeds} | _coefficients(point, *zip(*matrices)) | ({"damping_ratio": ratios} if ratios else {})
    return curves, whirl | ({"stable_up_to": whirl.get("whirl_threshold", abs(stable))} if ratios else {})


def _in_time(
    case: Case, point: MachineState, vibration: Vibration, notes: list[str]
) -> tuple[dict[str, list[float]], dict[str, float]]:
    """With no force step given, 100 N in the first free direction, and the linear response alone."""
    settings, rotor = case.dynamics or Dynamics(), vibration.rotor
    force = np.array([value or 0.0 for _, value in settings.force_step or ()])
    if settings.force_step and (force[~rotor.free].any() or not force.any()):
        free = ", ".join(np.array(COORDINATES)[rotor.free])
        raise InputError(
            f"{case.name}: dynamics.force_step: give a force in the free coordinates alone: {free}. Tilts need "
            "rotor_inertia."
        )
    if not settings.force_step:
        force = 100.0 * np.eye(len(COORDINATES))[np.flatnonzero(rotor.free)[0]]
    duration, names = settings.duration or vibration.settling_time(force), np.array(COORDINATES)[rotor.free]
    times, found, curves = np.linspace(0, duration, 601), {}, {}
    linear = vibration.step(force, times)
    if settings.force_step and case.fluid.kind == "gas":
        frequency = math.tau * max((mode.frequency for mode in vibration.modes), default=1 / duration)
        times, moves = gas_step(point, rotor, force, duration, frequency)
        linear = vibration.step(force, times)
        curves = {f"nonlinear.displacement.{name}": own.tolist() for name, own in zip(names, moves.T)}
        if times[-1] < duration * (1 - 1e-9):
            notes.append(f"After the force step a film touches down, at {1e3 * times[-1]:.3g} ms.")
        if len(times) > 3 and (
            decay := decay_of(times, moves[:, np.abs((force / point.machine.arms)[rotor.free]).argmax()])
        ):
            found = {"step_frequency": decay[0], "step_damping_ratio": decay[1]}
    elif (
        settings.force_step
        and np.abs(linear * point.machine.arms[rotor.free]).max()
        > 0.3 * point.least_gaps.min() * point.machine.clearance
    ):
        notes.append("The force step moves the rotor by more than 30 % of the least gap, and its response is linear.")
    curves |= {f"displacement.{name}": own.tolist() for name, own in zip(names, linear.T)}
    return {"time": times.tolist(), **curves} | {
        f"force.{n}": [f] for n, f in zip(COORDINATES, force.tolist()) if f
    }, found


def _mass_in_a_flexible_part(case: Case, point: MachineState, rotor: Rotor, stiffness: Floats) -> list[str]:
    """The whole mass acts at the held face, which is right for a light plate on a heavy hub, and not for a shaft."""
    parts = point.machine.parts
    heavy = [
        part.name
        for part in parts
        if part.on_rotor
        and part.reduced.body.volumes @ [each.density or 7800 for each in part.materials]
        > (case.operation.rotor_mass or 0) / 4
    ]
    if not heavy:
        return []
    stiff = replace(point, machine=point.machine.with_elastic([part for part in parts if part.name not in heavy]))
    lowest, highest = (rotor.undamped(each)[0] / math.tau for each in (stiffness, stiffness_and_damping(stiff)[0]))
    text = (
        f'Part "{heavy[0]}": the modes hang the whole mass on its held face, though much of it is in this part. The '
        f"lowest natural frequency lies between about {lowest:.3g} and {highest:.3g} Hz. Use `padflex export` for a "
        "flexible rotor."
    )
    return [text] if lowest < 0.95 * highest else []


def dynamics_of(case: Case, point: MachineState, notes: list[str] | None) -> tuple[DynamicsResult | None, Curves]:
    """`notes` takes the warnings of the final state. Without it only the modes are found."""
    if not (case.operation.rotor_mass or (case.dynamics and notes is not None)):
        return None, {}
    response, vibration, top = _analysed(case, point)
    curves: Curves = {}
    found: dict[str, Any] = {}
    if notes is not None:
        curves["frequency"] = _against_frequency(point, response, vibration, top)
        if vibration:
            curves["step"], found = _in_time(case, point, vibration, notes)
        if case.dynamics and case.dynamics.max_speed:
            curves["speed"], whirl = _against_speed(case, point, case.dynamics.max_speed, notes)
            found |= whirl
    if not vibration:
        return None, curves
    pole, modes = vibration.growing, vibration.modes
    if case.fluid.kind == "gas":  # hammer needs no rotation
        still = _analysed(case, next(at_speeds(point, [0.0])))[1] if pole and point.condition.speed else vibration
        found["pneumatic_hammer"] = bool(still and (own := still.growing) and abs(own.imag) > 1e-3 * abs(own))
    if pole and notes is not None:
        kind = (
            "pneumatic hammer" if found.get("pneumatic_hammer") else "whirl" if point.condition.speed else "a runaway"
        )
        notes.append(
            f"The rotor is unstable: {kind} at {abs(pole.imag) / math.tau:.4g} Hz. The steady state will not last."
        )
    if notes is not None:
        notes += _mass_in_a_flexible_part(case, point, vibration.rotor, response.static.sum(axis=0))
    result = DynamicsResult(
        stable=pole is None,
        natural_frequency=vibration.rotor.undamped(response.static.sum(axis=0))[0] / math.tau,
        damping_ratio=min((mode.damping_ratio for mode in modes), default=None),
        modes=modes,
        **found,
    )
    return result, curves
