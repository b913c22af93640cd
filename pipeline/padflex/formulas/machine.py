"""A whole case by the handbook methods."""

import math
from typing import Any

import numpy as np

from padflex.case.model import CASE, Case
from padflex.errors import InputError, TouchdownError
from padflex.formulas.faraci import step_response
from padflex.formulas.lumped import ANSWERS, Lumped, lumped
from padflex.solvers.failures import Stalled
from padflex.solvers.newton import Iterate, newton
from padflex.support.arguments import takes
from padflex.support.arrays import Floats
from padflex.surfaces import COORDINATES

_ARMS = np.array([1, 1, 1, 0.1, 0.1, 0.1])  # metres, to weigh tilts against shifts
_SUMMED = ("flow", "pumping_power", "friction_power")


class _RotorPlace(Iterate):
    """A trial place of the rotor, with each bearing's handbook figures there. Making one raises TouchdownError."""

    def __init__(self, case: Case, place: Floats) -> None:
        self.case = case
        self.place = place
        self.bearings = {name: lumped(case, name, place) for name in case.bearings}
        self._clearance = min(bearing.clearance for bearing in case.bearings.values())
        tightest = min(self.bearings, key=lambda name: self.bearings[name].min_clearance)
        self._gap = self.bearings[tightest].min_clearance
        if self._gap < 0.01 * self._clearance:
            raise TouchdownError(
                f'No equilibrium by the handbook method: bearing "{tightest}" touches down. Raise the supply pressure '
                "or the area.",
                tightest,
            )
        self._loaded = np.array([load is not None for _, load in case.operation.load])
        load = np.array([load or 0.0 for _, load in case.operation.load])
        self._forces = np.array([bearing.force for bearing in self.bearings.values()]) / _ARMS
        self._stiffness = np.sum([each.stiffness for each in self.bearings.values()], axis=0) / np.outer(_ARMS, _ARMS)
        self._unbalanced = (self._forces.sum(axis=0) + load / _ARMS) * self._loaded

    @property
    def error(self) -> float:
        size = np.abs(self._forces).max() + np.abs(self._stiffness).max() * self._clearance
        return float(np.abs(self._unbalanced).max() / (size + 1e-300))

    def step(self) -> Floats:
        """It changes the gap by at most 30 %. Raises InputError where no step can help."""
        loaded = self._loaded
        step = np.zeros(len(loaded))
        step[loaded] = np.linalg.lstsq(self._stiffness[np.ix_(loaded, loaded)], self._unbalanced[loaded], rcond=1e-10)[
            0
        ]
        if np.abs(step).max() < 1e-13 * self._clearance or self._gap > 300 * self._clearance:
            raise self.not_carried()
        return step * min(1, 0.3 * self._gap / np.abs(step).max()) / _ARMS

    def moved(self, step: Floats) -> "_RotorPlace":
        return _RotorPlace(self.case, self.place + step)

    def not_carried(self) -> InputError:
        key = f"operation.load.{COORDINATES[int(np.abs(self._unbalanced).argmax())]}"
        return InputError(f"{self.case.name}: {key}: by the handbook method no bearing carries this load. {ANSWERS}")


def _balanced(case: Case) -> tuple[Floats, dict[str, Lumped]]:
    """The rotor's place under the case's load, and each bearing's figures there."""
    start = _RotorPlace(case, np.array([each or 0.0 for _, each in case.operation.displacement]))
    try:
        found = newton(start, 1e-11, 200).solution
    except Stalled:
        raise start.not_carried() from None
    return found.place, found.bearings


def _vibration(mass: float, stiffness: Floats, damping: Floats) -> dict[str, float]:
    """Along the softest direction that a bearing carries."""
    direct, ways = np.linalg.eigh(stiffness[:3, :3])
    softest = int(np.argmax(direct > 1e-9 * direct.max()))
    frequency = math.sqrt(direct[softest] / mass)
    way = ways[:, softest]
    ratio = float(way @ damping[:3, :3] @ way / 2 / (frequency * mass))
    slowest = frequency * (ratio if ratio < 1 else 1 / (ratio + math.sqrt(ratio**2 - 1)))
    times = np.linspace(0, 8 / slowest, 4001)
    motion = step_response(times, natural_frequency=frequency / math.tau, damping_ratio=ratio)
    settled = float(times[np.abs(motion - 1) > 0.02][-1])
    return {"natural_frequency": frequency / math.tau, "damping_ratio": ratio, "settling_time": settled}


@takes(case=CASE)
def estimate(case: Case) -> dict[str, Any]:
    """Give the handbook's figures for a case, with no mesh. Parts and heat are left out.

    Parameters
    ----------
    case
        It must be one that the handbook methods cover. Any other is refused by name.

    Returns
    -------
    dict
        In SI, under the keys that a result's state has.

    Examples
    --------
    >>> ratio = padflex.estimate(plate)["flow"] / padflex.solve(plate).rigid.flow
    >>> round(ratio, 2)
    1.0
    """
    left_out = {
        "loads": case.loads,
        "components": case.components,
        "operation.gravity": case.operation.gravity,
        "operation.acceleration": case.operation.acceleration,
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
