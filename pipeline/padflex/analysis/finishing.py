"""What is found once a steady state is final: its dynamics, its warnings, and the checks of its requirements."""

import functools

import numpy as np

from padflex.analysis.dynamics.figures import dynamics_of, orbiting
from padflex.analysis.dynamics.shapes import bending_line
from padflex.analysis.figures.joints import contact_compliance_share
from padflex.analysis.form.error_motion import ErrorMotion
from padflex.analysis.solution import Solution
from padflex.analysis.statics.places import by_axes
from padflex.analysis.statics.slow_loads import steady_compliance, steady_stiffness
from padflex.analysis.statics.weakest import Weakest, matrix_of
from padflex.analysis.timeline.requirements import checks_over_time
from padflex.analysis.timeline.warm_up import warm_up
from padflex.analysis.verdict.joint_limits import default_law_warnings
from padflex.analysis.verdict.limits import warnings_for
from padflex.analysis.verdict.requirements import Capacity, checks, verdict_notes
from padflex.errors import InputError
from padflex.machine.state import MachineState
from padflex.results import Check, Curves, State
from padflex.solvers.failures import Stalled


def _for_slow_loads(state: MachineState, figures: State, notes: list[str]) -> dict[str, dict[str, float]]:
    """The figures of a state once its temperatures have followed a load. The compliance is found where it is judged."""
    felt = state.machine.axes.felt[:3]
    wanted = state.machine.case.requirements
    try:
        found = {"steady_stiffness": by_axes(steady_stiffness(state, np.flatnonzero(felt)), felt)}
        if wanted and wanted.min_stiffness and (quick := matrix_of(figures.compliance)).any():
            found["steady_compliance"] = by_axes(steady_compliance(state, quick), np.diag(quick) != 0)
    except Stalled as error:
        notes.append(f"The steady stiffness was not found: {error}.")
        return {}
    return found


def _final_figures(state: MachineState, static: State, notes: list[str]) -> tuple[State, Curves]:
    """All that is found for the final state alone, beside its `static` figures. `notes` takes its warnings."""
    case = state.machine.case
    notes += warnings_for(state, static)
    dynamics, curves = dynamics_of(case, state, notes)
    figures = orbiting(static, dynamics)
    share = contact_compliance_share(state)
    notes += default_law_warnings(state, share)
    further: dict[str, object] = {"contact_compliance_share": share}
    if state.film_heats:
        further |= _for_slow_loads(state, static, notes)
    curves["bending_line"] = bending_line(state)
    if case.circuit:
        further["warm_up"], curves["warm_up"] = warm_up(state, notes)
    return figures.model_copy(update=further), {name: curve for name, curve in curves.items() if curve}


def with_dynamics(solution: Solution, static: dict[str, State]) -> tuple[dict[str, State], Curves]:
    """The whole figures of each state, and the curves of the final one."""
    figures = dict(static)
    curves = Curves()
    for name, state in solution.states.items():
        if state is solution.state:
            figures[name], curves = _final_figures(state, static[name], solution.notes)
        else:
            figures[name] = orbiting(static[name], dynamics_of(solution.case, state, None)[0])
    return figures, curves


def with_modes(solution: Solution, static: dict[str, State]) -> dict[str, State]:
    """As much of each state's figures as the requirements need: the final one has its modes, but no curves."""
    name, final = list(static.items())[-1]
    dynamics = dynamics_of(solution.case, solution.state, None)[0] if solution.states else None
    return static | {name: orbiting(final, dynamics)}


def _error_motion(solution: Solution) -> dict[str, Weakest]:
    """By the keys of `max_error_motion`."""
    motion = ErrorMotion(solution)
    if not motion.has_forms:
        raise InputError(
            f"{solution.case.name}: requirements.max_error_motion: needs a form that passes over a film. Give a "
            "bearing a rotor_form_error with lobes, or a rail waves."
        )
    solution.notes += motion.warnings
    return {"least": motion.greatest} | {axis: Weakest(motion.peak_to_valley[axis], axis) for axis in "xyz"}


def checks_of(solution: Solution, states: dict[str, State], capacity: Capacity | None = None) -> dict[str, Check]:
    """Those of the requirements. The warnings of what they do not cover go to the solution's notes.

    `capacity` gives the load capacities where another solution has the same ones.
    """
    case = solution.case
    if not case.requirements:
        return {}
    final = list(states.values())[-1]
    found = {}
    if not solution.unsettled:
        capacity = capacity or solution.required_capacity
        found = checks(case, final, states.get("rigid"), capacity, functools.partial(_error_motion, solution))
        solution.notes += verdict_notes(case, final, solution.rotor_loads)
    if solution.timeline:
        found = checks_over_time(case, found, solution.timeline, states.get("rigid"), solution.notes)
    return found
