"""A solved case against its requirements."""

from collections.abc import Callable, Iterator

from padflex.case.carrying import axial_directions, carried_diagonals, radial_directions
from padflex.case.directions import Direction, direction_of
from padflex.case.model import Case
from padflex.errors import InputError, NoSolutionError
from padflex.results import Check, State


def _directions(case: Case, name: str) -> list[Direction]:
    around, along = radial_directions(case), axial_directions(case)
    groups = {"radial": around, "axial": along, "least": around + along}
    return groups[name] if name in groups else [direction_of(name)]


def _diagonals(case: Case, name: str) -> list[str]:
    return carried_diagonals(case) if name == "least" else [name]


def _values(
    case: Case, state: State, rigid: State | None, capacity: Callable[[Direction], float]
) -> Iterator[tuple[str, str, float, float | None]]:
    """Each requirement's key, the figure that it bounds, its limit and the value; None where there is none."""
    assert case.requirements
    wanted, parts = case.requirements, state.parts.values()
    factors = [part.safety_factor for part in parts]
    for key, figure, value in (
        ("min_clearance", "min_clearance", state.min_clearance),
        ("max_flow", "flow", state.flow),
        ("max_power", "total_power", state.total_power),
        ("max_temperature_rise", "temperature_rise", state.temperature_rise),
        ("max_stress", "max_von_mises", max((part.max_von_mises or 0 for part in parts), default=None)),
        ("min_safety_factor", "safety_factor", None if None in factors else min(filter(None, factors), default=None)),
    ):
        if limit := getattr(wanted, key):
            if value is None and key in ("max_stress", "min_safety_factor"):
                needs = "an elastic part" if not parts else "a yield_strength for each part's material"
                raise InputError(f"{case.name}: requirements.{key}: needs {needs}. Add it, or remove this.")
            yield key, figure, limit, value
    if wanted.min_damping_ratio:
        if not state.dynamics:
            raise InputError(
                f"{case.name}: requirements.min_damping_ratio: needs operation.rotor_mass. Add it, or remove this."
            )
        ratio = state.dynamics.damping_ratio
        yield (
            "min_damping_ratio",
            "damping_ratio",
            wanted.min_damping_ratio,
            ratio if state.dynamics.stable or (ratio or 0) < 0 else None,
        )
    for name, limit in wanted.min_stiffness.items():
        least = min((state.stiffness[key] for key in _diagonals(case, name)), default=0.0)
        yield f"min_stiffness.{name}", "stiffness.xx", limit, least
    for name, limit in wanted.min_stiffness_share.items():
        keys = [key for key in _diagonals(case, name) if rigid and rigid.stiffness[key] > 0]
        shares = [state.stiffness[key] / rigid.stiffness[key] for key in keys if rigid]
        yield f"min_stiffness_share.{name}", "stiffness_share", limit, min(shares, default=None)
    for way, limit in wanted.min_load_capacity.items():
        try:
            weakest = min(map(capacity, _directions(case, way)), default=0.0)
        except NoSolutionError:
            weakest = None
        yield f"min_load_capacity.{way}", "load_capacity.x", limit, weakest


def checks(case: Case, state: State, rigid: State | None, capacity: Callable[[Direction], float]) -> dict[str, Check]:
    found = {}
    for key, figure, limit, value in _values(case, state, rigid, capacity):
        margin = -1.0 if value is None else (value / limit - 1) * (1 if key.startswith("min") else -1)
        name = key.removesuffix(".least").replace(".", " ")
        found[name] = Check(figure=figure, limit=limit, value=value, margin=margin, passed=margin >= -1e-12)
    return found
