"""A solved case against its requirements."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from padflex.analysis.statics.weakest import Gauge, Weakest, least_capacity, matrix_of
from padflex.case import units
from padflex.case.carrying import axial_directions, carried_directions, telling_radial_directions, wedge_note
from padflex.case.model import Case
from padflex.case.tables.directions import Direction, direction_of
from padflex.case.tables.requirements import Requirements
from padflex.case.whole import AT_ORIGIN
from padflex.errors import InputError, NoSolutionError
from padflex.results import BodyResult, Check, PartResult, State
from padflex.results.units import BOUNDED_FIGURES
from padflex.support.arrays import Floats

Capacity = Callable[[Direction], float]


class Value(NamedTuple):
    """What a design has, against one requirement."""

    key: str
    limit: float
    value: float | None
    governed_by: str = ""
    doubt: str = ""


def _of_the_films(wanted: Requirements, state: State) -> Iterator[Value]:
    if wanted.min_clearance:
        tightest = min(state.bearings, key=lambda name: state.bearings[name].min_clearance)
        yield Value("min_clearance", wanted.min_clearance, state.min_clearance, f"in {tightest}")
    if wanted.max_flow:
        yield Value("max_flow", wanted.max_flow, state.flow)
    if wanted.max_power:
        relieved = state.relief_power
        where = "with what the relief valves pass" if relieved else ""
        yield Value("max_power", wanted.max_power, state.total_power + relieved, where)
    if wanted.max_temperature_rise:
        yield Value("max_temperature_rise", wanted.max_temperature_rise, state.temperature_rise)


def _of_the_parts(case: Case, wanted: Requirements, state: State) -> Iterator[Value]:
    bodies: dict[str, PartResult | BodyResult] = {}
    for name, part in state.parts.items():
        bodies |= {f"in {body} of {name}" if body else f"in {name}": own for body, own in part.by_body().items()}
    for key in ("max_stress", "min_safety_factor"):
        lacking = key == "min_safety_factor" and not all(each.yield_strength for each in bodies.values())
        if getattr(wanted, key) and (lacking or not bodies):
            needs = "a yield_strength for each part's material" if bodies else "an elastic part"
            raise InputError(f"{case.name}: requirements.{key}: needs {needs}. Add it, or remove this.")
    if wanted.max_stress:
        worst = max(bodies, key=lambda name: bodies[name].max_von_mises or 0)
        yield Value("max_stress", wanted.max_stress, bodies[worst].max_von_mises, worst)
    if wanted.min_safety_factor:
        worst = min(bodies, key=lambda name: bodies[name].safety_factor or np.inf)
        yield Value("min_safety_factor", wanted.min_safety_factor, bodies[worst].safety_factor, worst)


def _of_the_dynamics(case: Case, wanted: Requirements, state: State) -> Iterator[Value]:
    if not wanted.min_damping_ratio:
        return
    if not state.dynamics:
        raise InputError(
            f"{case.name}: requirements.min_damping_ratio: needs operation.rotor_mass, or a density for the rotor's "
            "parts. Add it, or remove this."
        )
    ratio = state.dynamics.damping_ratio
    mode = next((mode for mode in state.dynamics.modes if mode.damping_ratio == ratio), None)
    value = ratio if state.dynamics.stable or (ratio or 0) < 0 else None
    where = f"at {mode.frequency:.4g} Hz" if mode else ""
    yield Value("min_damping_ratio", wanted.min_damping_ratio, value, where)


def _ways(case: Case, diagonal: str) -> Floats:
    """The directions that a key of `min_stiffness` stands for."""
    return carried_directions(case) if diagonal == "least" else np.eye(3)[["xyz".index(diagonal[0])]]


def _gauge(state: State) -> Gauge:
    return Gauge(matrix_of(state.compliance), state.stiffness.array[:3, :3])


def _at(state: State) -> str:
    return "" if state.main_load is None else f" at {state.main_load}"


def _of_the_stiffness(case: Case, wanted: Requirements, state: State, rigid: State | None) -> Iterator[Value]:
    for name, limit in wanted.min_stiffness.items():
        value, way = _gauge(state).least(_ways(case, name)) or (0.0, "")
        yield Value(f"min_stiffness.{name}", limit, value, f"along {way}{_at(state)}")
    for name, limit in wanted.min_stiffness_share.items():
        found = _gauge(state).least(_ways(case, name), _gauge(rigid)) if rigid else None
        share, where = (found.value, f"along {found.direction}{_at(state)}") if found else (None, "")
        yield Value(f"min_stiffness_share.{name}", limit, share, where)


def _of_the_capacity(case: Case, wanted: Requirements, capacity: Capacity) -> Iterator[Value]:
    for name, limit in wanted.min_load_capacity.items():
        around = telling_radial_directions(case) if name in ("radial", "least") else []
        others = axial_directions(case) if name in ("axial", "least") else []
        if name not in ("radial", "axial", "least"):
            others = [direction_of(name)]
        unknown = Value(f"min_load_capacity.{name}", limit, None)
        try:
            weakest = least_capacity(around, others, capacity) if around or others else None
        except NoSolutionError as error:
            yield unknown._replace(doubt=str(error))
        else:
            where = f"toward {weakest.direction}" if weakest else ""
            yield unknown._replace(value=weakest.value if weakest else 0.0, governed_by=where)


def _of_the_motion(wanted: Requirements, motion: dict[str, Weakest]) -> Iterator[Value]:
    for name, limit in wanted.max_error_motion.items():
        size, way = motion[name]
        yield Value(f"max_error_motion.{name}", limit, size, f"along {way}")


def values_in(case: Case, state: State, rigid: State | None) -> Iterator[Value]:
    """For the requirements that one state's figures decide."""
    assert case.requirements
    wanted = case.requirements
    yield from _of_the_films(wanted, state)
    yield from _of_the_parts(case, wanted, state)
    yield from _of_the_dynamics(case, wanted, state)
    yield from _of_the_stiffness(case, wanted, state, rigid)


def judged(values: Iterable[Value]) -> dict[str, Check]:
    """By the names that a result gives them. A value that is missing or in doubt fails."""
    found = {}
    for key, limit, value, governed_by, doubt in values:
        margin = -1.0 if value is None or doubt else (value / limit - 1) * (1 if key.startswith("min") else -1)
        found[key.removesuffix(".least").replace(".", " ")] = Check(
            figure=BOUNDED_FIGURES[key.partition(".")[0]],
            limit=limit,
            value=value,
            margin=margin,
            passed=margin >= -1e-12,
            governed_by=governed_by,
            doubt=doubt,
        )
    return found


def unknown_checks(case: Case, doubt: str) -> dict[str, Check]:
    """Those of a case that has no figures. All fail."""
    limits = case.requirements.limits if case.requirements else {}
    return judged(Value(key, limit, None, doubt=doubt) for key, limit in limits.items())


def checks(
    case: Case, state: State, rigid: State | None, capacity: Capacity, error_motion: Callable[[], dict[str, Weakest]]
) -> dict[str, Check]:
    """Those of a steady state."""
    assert case.requirements
    wanted = case.requirements
    of_motion = _of_the_motion(wanted, error_motion()) if wanted.max_error_motion else ()
    return judged([*values_in(case, state, rigid), *_of_the_capacity(case, wanted, capacity), *of_motion])


def _met_by_quick_loads_alone(case: Case, wanted: Requirements, state: State) -> Iterator[str]:
    if not state.steady_stiffness:
        return
    settled = Gauge(matrix_of(state.steady_compliance or {}), matrix_of(state.steady_stiffness))
    for name, limit in wanted.min_stiffness.items():
        quick, slow = (gauge.least(_ways(case, name)) for gauge in (_gauge(state), settled))
        if quick and slow and slow.value < limit <= quick.value:
            yield (
                "The stiffness meets its requirement under quick loads alone. Once the temperatures have followed a "
                f"load, it is {units.from_si(slow.value, units.STIFFNESS)} along {slow.direction}{_at(state)}."
            )


def _main_load_by_default(case: Case, state: State, rotor_loads: list[str]) -> Iterator[str]:
    """Where another force or a gauge might be meant, and only the order of the tables has chosen."""
    loads = {name: case.loads[name] for name in rotor_loads if name != state.main_load}
    rivals = [name for name, load in loads.items() if load.wrench[:3].any() or not (load.wrench.any() or load.mass)]
    if rivals:
        yield (
            f'Stiffness and load capacity are judged at "{state.main_load or AT_ORIGIN}", and not at "{rivals[0]}". '
            "Say which is meant in operation.main_load."
        )


def _origin_by_default(case: Case) -> Iterator[str]:
    """A force that acts elsewhere is often written as a force and a moment at the origin."""
    load = case.operation.load
    tool = case.operation.tool_position
    if tool or (any((load.x, load.y, load.z)) and any((load.rx, load.ry))):
        place = "the tool" if tool else "the force's line of action"
        yield (
            f"Stiffness and load capacity are judged at the origin, and not at {place}. To judge them there, give the "
            f'force under [loads] with its place. If the origin is meant, say operation.main_load = "{AT_ORIGIN}".'
        )


def verdict_notes(case: Case, state: State, rotor_loads: list[str]) -> Iterator[str]:
    """The warnings of what a verdict does not cover. `rotor_loads` names the loads that are on the rotor."""
    wanted = case.requirements or Requirements()
    yield from _met_by_quick_loads_alone(case, wanted, state)
    is_judged = wanted.min_stiffness or wanted.min_stiffness_share or wanted.min_load_capacity
    if is_judged and case.operation.main_load is None:
        yield from _main_load_by_default(case, state, rotor_loads)
        if state.main_load is None:
            yield from _origin_by_default(case)
    if wanted.load_capacity_speed is None and wanted.min_load_capacity.keys() - {"axial", "+z", "-z", "z"}:
        yield from (f'{note} Add load_capacity_speed = "0 rpm" to the requirements.' for note in wedge_note(case))
