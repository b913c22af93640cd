"""A solved case against its requirements."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from padflex.analysis.weakest import least_capacity, least_stiffness, stiffness_that_counts
from padflex.case import units
from padflex.case.carrying import axial_directions, carried_axes, telling_radial_directions
from padflex.case.directions import Direction, direction_of
from padflex.case.model import Case
from padflex.case.requirements import Requirements
from padflex.errors import InputError, NoSolutionError
from padflex.results import BodyResult, Check, PartResult, State

Capacity = Callable[[Direction], float]


class _Value(NamedTuple):
    key: str
    figure: str  # a figure of the same unit
    limit: float
    value: float | None
    governed_by: str = ""
    doubt: str = ""


def _of_the_films(wanted: Requirements, state: State) -> Iterator[_Value]:
    if wanted.min_clearance:
        tightest = min(state.bearings, key=lambda name: state.bearings[name].min_clearance)
        yield _Value("min_clearance", "min_clearance", wanted.min_clearance, state.min_clearance, f"in {tightest}")
    figures = {"max_flow": "flow", "max_power": "total_power", "max_temperature_rise": "temperature_rise"}
    for key, figure in figures.items():
        if limit := getattr(wanted, key):
            yield _Value(key, figure, limit, state[figure])


def _of_the_parts(case: Case, wanted: Requirements, state: State) -> Iterator[_Value]:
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
        yield _Value("max_stress", "max_von_mises", wanted.max_stress, bodies[worst].max_von_mises, worst)
    if wanted.min_safety_factor:
        worst = min(bodies, key=lambda name: bodies[name].safety_factor or np.inf)
        yield _Value("min_safety_factor", "safety_factor", wanted.min_safety_factor, bodies[worst].safety_factor, worst)


def _of_the_dynamics(case: Case, wanted: Requirements, state: State) -> Iterator[_Value]:
    if not wanted.min_damping_ratio:
        return
    if not state.dynamics:
        raise InputError(
            f"{case.name}: requirements.min_damping_ratio: needs operation.rotor_mass, or a density for the rotor's "
            "parts. Add it, or remove this."
        )
    ratio, mode = state.dynamics.damping_ratio, min(state.dynamics.modes, key=lambda m: m.damping_ratio, default=None)
    value = ratio if state.dynamics.stable or (ratio or 0) < 0 else None
    where = f"at {mode.frequency:.4g} Hz" if mode else ""
    yield _Value("min_damping_ratio", "damping_ratio", wanted.min_damping_ratio, value, where)


def _axes(case: Case, diagonal: str) -> list[int]:
    return carried_axes(case) if diagonal == "least" else ["xyz".index(diagonal[0])]


def _of_the_stiffness(case: Case, wanted: Requirements, state: State, rigid: State | None) -> Iterator[_Value]:
    stiffness, at = (
        stiffness_that_counts(case, state.stiffness.array, state.loads),
        f" at {case.main_load}" * (case.main_load is not None),
    )
    for name, limit in wanted.min_stiffness.items():
        value, way = least_stiffness(stiffness, _axes(case, name)) or (0.0, "")
        yield _Value(f"min_stiffness.{name}", "stiffness.xx", limit, value, f"along {way}{at}")
    for name, limit in wanted.min_stiffness_share.items():
        found = (
            least_stiffness(
                stiffness, _axes(case, name), stiffness_that_counts(case, rigid.stiffness.array, rigid.loads)
            )
            if rigid
            else None
        )
        share, where = (found.value, f"along {found.direction}{at}") if found else (None, "")
        yield _Value(f"min_stiffness_share.{name}", "stiffness_share", limit, share, where)


def _of_the_capacity(case: Case, wanted: Requirements, capacity: Capacity) -> Iterator[_Value]:
    around, along = telling_radial_directions(case), axial_directions(case)
    groups = {"radial": around, "axial": along, "least": around + along}
    for name, limit in wanted.min_load_capacity.items():
        directions = groups[name] if name in groups else [direction_of(name)]
        unknown = _Value(f"min_load_capacity.{name}", "load_capacity.x", limit, None)
        try:
            weakest = least_capacity(directions, capacity) if directions else None
        except NoSolutionError as error:
            yield unknown._replace(doubt=str(error))
        else:
            where = f"toward {weakest.direction}" if weakest else ""
            yield unknown._replace(value=weakest.value if weakest else 0.0, governed_by=where)


def _of_the_motion(wanted: Requirements, motion: dict[str, float]) -> Iterator[_Value]:
    for name, limit in wanted.max_error_motion.items():
        axis = max("xyz", key=motion.__getitem__) if name == "least" else name
        yield _Value(f"max_error_motion.{name}", "error_motion.x", limit, motion[axis], f"along {axis}")


def checks(
    case: Case, state: State, rigid: State | None, capacity: Capacity, error_motion: Callable[[], dict[str, float]]
) -> dict[str, Check]:
    """A value that is missing or in doubt fails."""
    assert case.requirements
    wanted, found = case.requirements, {}
    for key, figure, limit, value, governed_by, doubt in (
        *_of_the_films(wanted, state),
        *_of_the_parts(case, wanted, state),
        *_of_the_dynamics(case, wanted, state),
        *_of_the_stiffness(case, wanted, state, rigid),
        *_of_the_capacity(case, wanted, capacity),
        *(_of_the_motion(wanted, error_motion()) if wanted.max_error_motion else ()),
    ):
        margin = -1.0 if value is None else (value / limit - 1) * (1 if key.startswith("min") else -1)
        found[key.removesuffix(".least").replace(".", " ")] = Check(
            figure=figure,
            limit=limit,
            value=value,
            margin=margin,
            passed=margin >= -1e-12,
            governed_by=governed_by,
            doubt=doubt,
        )
    return found


def steady_shortfalls(case: Case, state: State) -> Iterator[str]:
    """The warnings for a stiffness that meets its requirement under quick loads alone."""
    if not (case.requirements and (steady := state.steady_stiffness)) or case.loads:
        return
    matrix = np.array([[steady.get(a + b, 0.0) for b in "xyz"] for a in "xyz"])
    for name, limit in case.requirements.min_stiffness.items():
        quick, slow = (least_stiffness(each, _axes(case, name)) for each in (state.stiffness.array, matrix))
        if quick and slow and slow.value < limit <= quick.value:
            yield (
                "The stiffness meets its requirement under quick loads alone. Once the temperatures have followed a "
                f"load, it is {units.from_si(slow.value, units.STIFFNESS)} along {slow.direction}."
            )
