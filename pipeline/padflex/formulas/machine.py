"""A whole case by the handbook methods."""

import math
from typing import Any

import numpy as np

from padflex.case.model import Case
from padflex.errors import InputError, TouchdownError
from padflex.formulas.faraci import step_response
from padflex.formulas.lumped import ANSWERS, Lumped, lumped
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES

_ARMS = np.array([1, 1, 1, 0.1, 0.1, 0.1])  # metres, to weigh tilts against shifts
_SUMMED = ("flow", "pumping_power", "friction_power")


def _balanced(case: Case) -> tuple[Floats, dict[str, Lumped]]:
    """Newton's method on the loaded coordinates."""
    loads = [load for _, load in case.operation.load]
    loaded, load = np.array([each is not None for each in loads]), np.array([each or 0.0 for each in loads])
    place = np.array([each or 0.0 for _, each in case.operation.displacement])
    clearance = min(bearing.clearance for bearing in case.bearings.values())
    for _ in range(200):
        states = {name: lumped(case, name, place) for name in case.bearings}
        tightest = min(states, key=lambda name: states[name].min_clearance)
        if (gap := states[tightest].min_clearance) < 0.01 * clearance:
            raise TouchdownError(
                f'No equilibrium by the handbook method: bearing "{tightest}" touches down. Raise the supply pressure '
                "or the area.",
                tightest,
            )
        forces = np.array([state.force for state in states.values()]) / _ARMS
        stiffness = np.sum([state.stiffness for state in states.values()], axis=0) / np.outer(_ARMS, _ARMS)
        misfit = (forces.sum(axis=0) + load / _ARMS)[loaded]
        if np.abs(misfit).max(initial=0) <= 1e-11 * (np.abs(forces).max() + np.abs(stiffness).max() * clearance):
            return place, states
        step = np.linalg.lstsq(stiffness[np.ix_(loaded, loaded)], misfit, rcond=1e-10)[0]
        if np.abs(step).max() < 1e-13 * clearance or gap > 300 * clearance:
            break
        place[loaded] += step * min(1, 0.3 * gap / np.abs(step).max()) / _ARMS[loaded]
    axis = np.array(COORDINATES)[loaded][np.abs(misfit).argmax()]
    raise InputError(
        f"{case.name}: operation.load.{axis}: by the handbook method no bearing carries this load. {ANSWERS}"
    )


def _vibration(mass: float, stiffness: Floats, damping: Floats) -> dict[str, float]:
    """Along the softest direction that a bearing carries."""
    direct, ways = np.linalg.eigh(stiffness[:3, :3])
    softest = int(np.argmax(direct > 1e-9 * direct.max()))
    frequency, way = math.sqrt(direct[softest] / mass), ways[:, softest]
    ratio = float(way @ damping[:3, :3] @ way / 2 / (frequency * mass))
    slowest = frequency * (ratio if ratio < 1 else 1 / (ratio + math.sqrt(ratio**2 - 1)))
    times = np.linspace(0, 8 / slowest, 4001)
    motion = step_response(times, natural_frequency=frequency / math.tau, damping_ratio=ratio)
    settled = float(times[np.abs(motion - 1) > 0.02][-1])
    return {"natural_frequency": frequency / math.tau, "damping_ratio": ratio, "settling_time": settled}


def estimate(case: Case) -> dict[str, Any]:
    """The handbook's figures, in SI and under the names that a result's state has. Parts and heat are left out."""
    left_out = {
        "loads": case.loads,
        "operation.gravity": case.operation.gravity,
        "operation.velocity": any(case.motion.velocity),
    }
    for key in (key for key, given in left_out.items() if given):
        raise InputError(f"{case.name}: {key}: the handbook methods do not take this. {ANSWERS}")
    place, states = _balanced(case)
    assert case.fluid.kind == "liquid"

    def total(key: str) -> Floats:
        return np.sum([getattr(state, key) for state in states.values()], axis=0) + 0.0

    power = float(total("pumping_power") + total("friction_power"))
    figures: dict[str, Any] = {
        "displacement": dict(zip(COORDINATES, (place + 0.0).tolist())),
        "force": dict(zip(COORDINATES, total("force").tolist())),
        **{key: dict(zip(("xx", "yy", "zz"), np.diag(total(key)).tolist())) for key in ("stiffness", "damping")},
        **{key: float(total(key)) for key in _SUMMED},
        "total_power": power,
        "temperature_rise": power / (case.fluid.density * case.fluid.specific_heat * float(total("flow"))),
        "min_clearance": min(state.min_clearance for state in states.values()),
        "bearings": {
            name: {key: value for key, value in vars(state).items() if not isinstance(value, np.ndarray | None)}
            for name, state in states.items()
        },
    }
    if case.operation.rotor_mass and np.trace(total("stiffness")) > 0:
        figures["dynamics"] = _vibration(case.operation.rotor_mass, total("stiffness"), total("damping"))
    return figures
