"""The errors for a path of steady states that ends before its goal: where it ends, why, and what to change."""

import numpy as np

from padflex.case import units
from padflex.components.failures import TOUCHDOWN, WIDEST_GAP, JointOpens
from padflex.errors import NoSolutionError, SeizureError, TouchdownError
from padflex.machine.state import MachineState
from padflex.model.condition import Condition
from padflex.solvers.continuation import PathEnd
from padflex.solvers.failures import Unstable
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import COORDINATES, RIGID

End = PathEnd[MachineState]
_LOADS = (units.FORCE, units.MOMENT)
_MOVES = (units.GAP, units.TILT)


def _tightest_bearing(state: MachineState) -> str:
    return state.tightest.component.film.bearing


def _least_gap(state: MachineState) -> str:
    gap = state.tightest.least_gap * state.tightest.component.film.clearance
    return f'{units.from_si(gap, units.GAP, 3)} in bearing "{_tightest_bearing(state)}"'


def _spoken(values: Floats, shown: Mask, kinds: tuple[units.Kind, units.Kind]) -> str:
    """Some of the six components of a load or a displacement: a single one by its size alone, and several by name."""
    terms = [(COORDINATES[axis], values[axis], kinds[int(axis > 2)]) for axis in np.flatnonzero(shown)]
    if len(terms) == 1:
        return units.from_si(abs(terms[0][1]), terms[0][2])
    return "(" + ", ".join(f"{name} = {units.from_si(value, kind)}" for name, value, kind in terms) + ")"


def _ends_in_touchdown(end: End) -> bool:
    """Whether a film has all but closed, or has so little stiffness left that a fifth more load would close it."""
    state = end.state
    if not end.stall or isinstance(end.stall, Unstable) or state.tightest.margin < 9 * TOUCHDOWN:
        return True
    change = state.quick_tangent(state.floating).reaction(forces=state.condition.load[:, None] / 5).change[:, 0]
    return any(np.any(gap.opening(change).lands < -film.gap) for gap, film in zip(state.machine.gaps, state.films))


def _not_by_touchdown(end: End, reached: str) -> NoSolutionError | None:
    state = end.state
    if isinstance(end.stall, JointOpens):
        return NoSolutionError(f"No equilibrium beyond {reached}: {end.stall}.")
    if state.least_gaps.max() >= WIDEST_GAP / 4:
        bearing = state.machine.films[int(state.least_gaps.argmax())].bearing
        return NoSolutionError(
            f'No equilibrium: the gap of bearing "{bearing}" opens to more than {WIDEST_GAP // 4} times its clearance, '
            "and is no longer a film. Raise the load, or reduce the displacement or the flow."
        )
    if _ends_in_touchdown(end):
        return None
    return NoSolutionError(
        f"No equilibrium was found beyond {reached}, where the least gap is {_least_gap(state)}: {end.stall}."
    )


def closed_by_the_parts(last: MachineState) -> NoSolutionError:
    """For a path from the rigid toward the elastic machine, with the rotor centred."""
    bearing = _tightest_bearing(last)
    gap = last.tightest.component.gap
    if -gap.opening(last.deformed.by_assembly).lands.min() > gap.film.clearance / 2:
        return TouchdownError(
            f'No equilibrium: its bolts or its fit close the gap of bearing "{bearing}" as the part is assembled. '
            "Widen the clearance, or set the part's finished_after_assembly = true.",
            bearing,
        )
    if last.machine.case.frame or np.abs(last.growths.thermal).max() > np.abs(last.deformed.by_forces).max():
        return SeizureError(
            f'No equilibrium: thermal seizure. The parts\' growth closes the gap of bearing "{bearing}" at any speed, '
            "from 0 rpm. Widen the clearance, or cool the parts.",
            bearing,
        )
    return TouchdownError(
        f'No equilibrium: the parts\' deflection closes the gap of bearing "{bearing}" even with the rotor centred, '
        f"at {last.condition.elasticity:.0%} of their deflection. Stiffen the parts, or widen the clearance.",
        bearing,
    )


def too_fast(end: End, condition: Condition) -> NoSolutionError:
    """For a path from rest toward the condition's speed."""
    last = end.state
    reached = units.from_si(abs(last.speed), units.SPEED)
    asked = units.from_si(abs(condition.motion.speed), units.SPEED)
    if isinstance(end.stall, JointOpens):
        return NoSolutionError(f"No equilibrium above {reached}, and the speed is {asked}: {end.stall}.")
    # A load may have left another gap narrower than that which the speed closes.
    closing_last = last.least_gaps / (end.before or last).least_gaps
    is_tight = last.tightest.margin < 9 * TOUCHDOWN or not end.before
    gap = last.tightest.component.gap if is_tight else last.machine.gaps[int(closing_last.argmin())]
    closing = {
        cause: -gap.opening(growth).lands.min() / gap.film.clearance for cause, growth in last.growths._asdict().items()
    }
    cause = max(closing, key=closing.__getitem__)
    if closing[cause] < 0.1:
        hottest = max((heat.mean - heat.supplied for heat in last.film_heats), default=0.0)
        return NoSolutionError(
            f"No equilibrium above {reached}, and the speed is {asked}: {end.stall}. At {reached} the film is "
            f"{hottest:.0f} K above the supply, and the least gap is {_least_gap(last)}."
        )
    remedy = "Widen the clearance, cool the parts, or use a thinner oil."
    if last.machine.case.fluid.kind == "gas":
        remedy = "Widen the clearance, cool the parts, or lower the speed."
    if cause == "centrifugal" or not last.film_heats:
        remedy = "Widen the clearance, or lower the speed."
    return SeizureError(
        f'No equilibrium: {cause} seizure. The parts\' growth closes the gap of bearing "{gap.film.bearing}" at '
        f"{reached}, and the speed is {asked}. {remedy}",
        gap.film.bearing,
        last.speed,
    )


def _thinned(last: MachineState) -> str:
    """A hint where the tightest film has lost much of its viscosity for want of a side that takes heat."""
    doubt = last.tightest.heat and last.tightest.heat.hot_spot_doubt
    return f" There {doubt}" if doubt else ""


def overloaded(end: End, condition: Condition) -> NoSolutionError:
    """For a path toward the condition's load."""
    last = end.state
    machine = last.machine
    film = last.tightest.component.film
    left = np.abs(condition.load - last.condition.load)[: machine.coordinates] / machine.arms * ~machine.is_opening
    for joint in machine.joints:
        if left[joint.rows].max() > left[:RIGID].max():
            return NoSolutionError(
                f"No equilibrium: {joint.key}: the film does not keep this part level, and it tips over at a least gap "
                f"of {_least_gap(last)}. Move its ball or pivot toward the centre of pressure, or stiffen the pivot."
            )

    reached = machine.axes.force_at_origin(last.condition.load)
    wanted = machine.axes.force_at_origin(condition.load)
    sizes = np.maximum(np.abs(wanted), np.abs(reached)) / machine.arms[:RIGID]
    shown = sizes >= (1e-3 if machine.case.floats else 1e-6) * sizes.max()
    carried = _spoken(reached, shown, _LOADS)
    fault = f"touches down at {carried}"
    if last.tightest.margin > 19 * TOUCHDOWN:
        fault += f", as its stiffness is gone at a least gap of {last.least_gaps.min():.0%} of the clearance"
    if not (film.is_fed or condition.motion):
        fault = "has no feed and does not turn, so it carries nothing"
    is_listed = condition.free[:RIGID] | shown
    return _not_by_touchdown(end, f"a load of {carried}") or TouchdownError(
        f'No equilibrium: bearing "{film.bearing}" {fault}, and the load is {_spoken(wanted, shown, _LOADS)}. '
        f"Raise the {'supply pressure' if film.is_fed else 'speed, the viscosity'} or the area.{_thinned(last)}",
        film.bearing,
        {name: float(value) for name, value, listed in zip(COORDINATES, reached, is_listed) if listed},
    )


def displaced_too_far(end: End, condition: Condition) -> NoSolutionError:
    """For a path toward the condition's held displacement."""
    last = end.state
    bearing = _tightest_bearing(last)
    done = last.machine.axes.motions @ last.condition.held_at[:RIGID]
    wanted = last.machine.axes.motions @ condition.held_at[:RIGID]
    shown = np.abs(wanted - done) > 1e-15
    reached = f"a displacement of {_spoken(done, shown, _MOVES)}"
    load = -last.force
    return _not_by_touchdown(end, reached) or TouchdownError(
        f'No equilibrium: bearing "{bearing}" touches down at {reached}, where it carries '
        f"{_spoken(load, shown, _LOADS)}, and operation.displacement asks for {_spoken(wanted, shown, _MOVES)}. "
        "Reduce the displacement.",
        bearing,
        {name: float(value) for name, value, held in zip(COORDINATES, load, shown) if held},
    )
