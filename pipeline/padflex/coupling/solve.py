"""A case in, a result out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import ThreadpoolController

from padflex.case.model import Case
from padflex.coupling.capacity import load_capacity
from padflex.coupling.equilibrium import check_carried, duty_of, equilibrium
from padflex.coupling.machine import Machine, fed_films
from padflex.coupling.newton import Point
from padflex.coupling.parts import Workshop
from padflex.coupling.requirements import checks
from padflex.coupling.summary import summarise
from padflex.coupling.validity import warnings_for
from padflex.errors import InputError, NoSolutionError
from padflex.resolution import CHECK_STEP, fineness_of
from padflex.results import Result, flattened

_SHARED = Workshop(use_cache=True)
_THREADS = ThreadpoolController()


@dataclass(frozen=True)
class Solution:
    """The converged points behind a result, from which its fields are drawn."""

    case: Case
    rigid: Point | None
    coupled: Point | None

    @property
    def point(self) -> Point:
        point = self.coupled or self.rigid
        assert point
        return point


def solve(case: Case, *, mesh: str = "normal", check_mesh: bool = False, cache: bool = True) -> Result:
    """Solve a case with rigid parts, and with elastic ones if it has any.

    `mesh` is "coarse", "normal" or "fine". `check_mesh` solves again on a finer mesh and fills `mesh_error`. With
    `cache=False` no stored mesh or compliance is read or written. Raises InputError or NoSolutionError.
    """
    return solve_in(_SHARED if cache else Workshop(use_cache=False), case, mesh, check_mesh)


def solve_in(workshop: Workshop, case: Case, mesh: str, check_mesh: bool = False) -> Result:
    result = solve_at(workshop, case, mesh, fineness_of(mesh))
    if not check_mesh:
        return result
    try:
        finer = solve_at(Workshop(workshop.use_cache), case, mesh, CHECK_STEP * fineness_of(mesh))
    except NoSolutionError as error:
        raise NoSolutionError(f"The case solves on the {mesh} mesh, but not on a finer one. {error}") from None
    own = [name for name in case.parts if case.drawing(name).is_mesh]
    notes = [
        f'Part "{name}": its mesh is read from a file and was not refined, so the error estimate leaves it out.'
        for name in own
    ]
    return result.model_copy(update={"mesh_error": _mesh_error(result, finer), "warnings": result.warnings + notes})


def _mesh_error(result: Result, finer: Result) -> dict[str, float]:
    """Three times the change, which covers the error wherever the step removes at least a third of it."""
    coarse, fine = (flattened(each.model_dump(include={"rigid", "coupled"})) for each in (result, finer))
    return {
        path: 3 * abs(fine[path] - value)
        for path, value in coarse.items()
        if isinstance(value, float)
        and isinstance(fine.get(path), float)
        and not path.split(".")[1].startswith("residual")
    }


@contextmanager
def numerics() -> Iterator[None]:
    """The setting of all heavy work: one thread, and the linear algebra's failures put into words."""
    # The dense products here are small, and lose more to waking threads than they gain.
    with _THREADS.limit(limits=1, user_api="blas"):
        try:
            yield
        except (np.linalg.LinAlgError, ArithmeticError) as error:
            raise NoSolutionError(
                f"No convergence: the equations are singular ({error}). Check the case's values."
            ) from None
        except MemoryError:
            raise NoSolutionError("No solution: the mesh does not fit in memory. Use a coarser one.") from None


@numerics()
def solve_at(workshop: Workshop, case: Case, mesh: str, fineness: float) -> Result:
    films, duty = fed_films(case, fineness), duty_of(case)
    machine = Machine(films)
    check_carried(case, machine, duty)
    parts = workshop.parts(case, [(film.bearing, film.film.footprint) for film in films], fineness)

    notes, rigid, coupled = [], None, None
    try:
        rigid = equilibrium(machine, duty)
    except NoSolutionError as error:
        if not parts:
            raise
        notes.append(f"With rigid parts there is no solution, so only the coupled state is given. {error}")
    if parts:
        coupled = equilibrium(Machine(films, parts), duty, rigid.unknowns if rigid else None)

    solution = Solution(case, rigid, coupled)
    states = {name: summarise(case, point, parts) for name, point in (("rigid", rigid), ("coupled", coupled)) if point}
    final = states["coupled" if coupled else "rigid"]
    notes += warnings_for(case, solution.point, final)
    found = (
        checks(case, final, states.get("rigid"), partial(load_capacity, solution.point)) if case.requirements else {}
    )
    result = Result(
        case=case.resolved(),
        mesh=mesh,
        warnings=notes,
        rigid=states.get("rigid"),
        coupled=states.get("coupled"),
        requirements=found or None,
        passed=all(check.passed for check in found.values()) if found else None,
    )
    result._solution = solution
    return result


def solution_of(result: Result) -> Solution:
    if result._solution is None:
        raise InputError(
            "This result was read from a file or sent from another process, and has no fields. Solve its case again."
        )
    return result._solution
