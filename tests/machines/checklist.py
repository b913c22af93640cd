"""What must hold of every machine. Each check yields a line for each thing that does not."""

import copy
import math

import numpy as np

import padflex
from machines.amounts import Amount, case_of
from machines.restating import WAYS, main_load
from padflex.case.carrying import carried_directions

MESH = "coarse"  # both sides of a check are on like meshes, so their error cancels
ALIKE = 0.01
SEARCHED = 0.03  # a capacity is found between directions, and to the precision of a path


def solved(tables, us=False):
    return padflex.solve(case_of(tables, us), mesh=MESH)


def _unjudged(tables, **wanted):
    return copy.deepcopy(tables) | {"requirements": wanted}


def _matrix(by_axes):
    return np.array([[by_axes.get(row + column, 0.0) for column in "xyz"] for row in "xyz"])


def _differences(found, expected, within=ALIKE):
    """Between two tables of figures. An array counts as a whole."""
    for name in found.keys() | expected.keys():
        ours, theirs = (np.array(each.get(name), dtype=float) for each in (found, expected))
        share = SEARCHED if "capacity" in name else within
        if ours.shape != theirs.shape or not np.allclose(ours, theirs, 0, share * np.abs(theirs).max(initial=0), True):
            listed = (", ".join(f"{value:.5g}" for value in each.ravel()) for each in (ours, theirs))
            yield f"{name} is {'; in place of '.join(listed)}"


def figures(result, carried, matrix=None):
    """Those that do not depend on how a machine is stated. `matrix` turned it, and `carried` is of the unturned one."""
    state, back = result.state, np.eye(3) if matrix is None else matrix.T
    found = {name: state[name] for name in ("flow", "total_power", "min_clearance", "least_stiffness")}
    moves = [back @ state.loads[name].displacement.array[:3] for name in sorted(state.loads)]
    found["displacements"] = np.append(moves, state.min_clearance / 100)
    for name, load in state.loads.items():
        found[f"compliance at {name}"] = carried @ back @ _matrix(load.compliance) @ back.T @ carried.T
    if dynamics := state.dynamics:
        found |= {"natural frequency": dynamics.natural_frequency, "stable": dynamics.stable}
        found |= {f"orbit at {name}": [own, 1e-9] for name, own in dynamics.unbalance_response.items()}
        found["frequencies"] = (
            np.sort([1 + math.log(mode.frequency) for mode in dynamics.modes]) if dynamics.modes else 0
        )
        found["damping ratios"] = np.sort([math.asinh(10 * mode.damping_ratio) for mode in dynamics.modes])
    for name, check in (result.requirements or {}).items():
        found[name] = check.value
    return found


def _same_result(result, other, carried, matrix=None):
    yield from _differences(figures(other, carried, matrix), figures(result, carried))
    is_close = any(abs(check.margin) < SEARCHED for check in result.requirements.values())
    if other.passed != result.passed and not is_close:
        yield f"the verdict is {other.passed}, for {result.passed}"


def stated_another_way(machine, result):
    carried, random = carried_directions(case_of(machine.tables)), np.random.default_rng(0)
    for way in WAYS:
        if restated := way(machine, random):
            tables, matrix = restated
            yield from (f"{way.__name__}: {line}" for line in _same_result(result, solved(tables), carried, matrix))
    yield from (f"in US units: {line}" for line in _same_result(result, solved(machine.tables, us=True), carried))


def _with_main_force(tables, force):
    name, tables = main_load(tables), _unjudged(tables)
    tables["loads"][name]["force"], tables["operation"]["main_load"] = Amount(force, "N"), name
    return tables


def stiffness_is_a_finite_difference(machine, result):
    """Two solves let the temperatures follow, so with heat they give the compliance for slow loads."""
    name, state = main_load(machine.tables), result.state
    compliance, way = (
        _matrix(state.steady_compliance or state.compliance),
        carried_directions(case_of(machine.tables))[-1],
    )
    force, step = machine.tables["loads"][name]["force"].si, 2e-3 * state.min_clearance / np.abs(compliance).max()
    less, more = (solved(_with_main_force(machine.tables, force + sign * step * way)).state for sign in (-1, 1))
    moved = (more.loads[name].displacement.array - less.loads[name].displacement.array)[:3] / (2 * step)
    felt = np.diag(compliance) != 0
    yield from _differences(
        {"the move for a unit of force": moved[felt]}, {"the move for a unit of force": (compliance @ way)[felt]}
    )


def _with_dynamics(tables, **keys):
    return copy.deepcopy(tables) | {"dynamics": keys}


def slow_response_is_the_static_one(machine, result):
    if not result.state.dynamics:
        return
    curve = solved(_with_dynamics(_unjudged(machine.tables), max_frequency="0.1 Hz")).curves["frequency_response"]
    for name, load in result.state.loads.items():
        slowest = {axes: curve[f"loads.{name}.real.{axes}"][0] for axes in load.compliance}
        yield from _differences({name: _matrix(slowest)}, {name: _matrix(load.compliance)})


def no_figure_follows_a_plot(machine, result):
    """Curves that reach further may list further modes of the parts."""
    if not result.state.dynamics:
        return
    carried, count = carried_directions(case_of(machine.tables)), len(result.state.dynamics.modes)
    other = solved(_with_dynamics(machine.tables, max_frequency="9 kHz", duration="3 ms"))
    del other.state.dynamics.modes[count:]
    yield from _same_result(result, other, carried)


def capacity_parts_the_loads_that_solve(machine, result):
    force = machine.tables["loads"][main_load(machine.tables)]["force"].si
    carried = carried_directions(case_of(machine.tables))
    way = force @ carried.T @ carried / np.linalg.norm(carried @ force)
    wanted = {"min_load_capacity": {"({:.12f} {:.12f} {:.12f})".format(*way): "1 N"}}
    (check,) = solved(_unjudged(machine.tables, **wanted)).requirements.values()
    if not check.value:
        yield f"there is no capacity toward the main load: {check.doubt}"
        return
    for share in (1 - SEARCHED, 1 + SEARCHED):
        try:
            solves = bool(solved(_with_main_force(machine.tables, share * check.value * way)))
        except (padflex.NoSolutionError, padflex.InputError):
            solves = False
        if solves != (share < 1):
            yield f"{share} times the capacity of {check.value:.4g} N {'solves' if solves else 'does not solve'}"


def a_row_is_a_run(machine, result):
    pressure = next(iter(machine.tables["bearings"].values()))["supply_pressure"].si
    pressures = [f"{share * pressure:.15g} Pa" for share in (1.1, 1)]
    study = padflex.sweep(
        case_of(machine.tables), {"bearings.*.supply_pressure": pressures}, mesh=MESH, workers=1, progress=False
    )
    names = ("flow", "min_clearance", "least_stiffness", "total_power")
    row = {name: study.column(name)[-1] for name in names} | {"passed": study.rows[-1]["passed"]}
    yield from _differences(row, {name: result.state[name] for name in names} | {"passed": result.passed}, 1e-5)


def no_inertia_is_next_to_none(machine, result):
    tables = copy.deepcopy(machine.tables)
    points = [load for load in tables["loads"].values() if "mass" in load and "inertia" not in load]
    for load in points:
        load["inertia"] = load["polar_inertia"] = Amount(load["mass"].si * (1e-3 * machine.size) ** 2, "kg*m^2")
    if points:
        yield from _same_result(result, solved(tables), carried_directions(case_of(tables)))


def a_timeline_ends_in_the_steady_state(machine, result):
    """From half the main load, with the parts cold, and long enough for the largest of them to warm through."""
    name = main_load(machine.tables)
    force = machine.tables["loads"][name]["force"].si
    tables = _with_main_force(machine.tables, force)
    changes = [
        {"at": "0 s", "over": over, "set": {f"loads.{name}.force": Amount(share * force, "N")}}
        for over, share in (("0 s", 0.5), ("1 s", 1))
    ]
    tables["timeline"] = {"start": "cold", "duration": "500 h", "report_at": "500 h", "changes": changes}
    tables["timeline"]["tolerance"] = 3e-3
    timed = solved(tables)
    if not timed.timeline.states:
        yield timed.warnings[0]
        return
    names = ("flow", "min_clearance", "least_stiffness", "total_power")
    yield from _differences(
        *({each: state[each] for each in names} for state in (*timed.timeline.states, result.state))
    )


QUICK_CHECKS = (
    stated_another_way,
    stiffness_is_a_finite_difference,
    slow_response_is_the_static_one,
    no_figure_follows_a_plot,
    capacity_parts_the_loads_that_solve,
    a_row_is_a_run,
    no_inertia_is_next_to_none,
)
CHECKS = (*QUICK_CHECKS, a_timeline_ends_in_the_steady_state)


def faults_of(machine, checks=CHECKS):
    """Raises NoSolutionError where the machine as it was drawn has none."""
    result, faults = solved(machine.tables), []
    for check in checks:
        try:
            faults += [f"{check.__name__}: {line}" for line in check(machine, result)]
        except padflex.PadflexError as error:
            faults.append(f"{check.__name__}: {error}")
    return faults
