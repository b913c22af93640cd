"""A design as a workshop gets it."""

from dataclasses import dataclass

from padflex.analysis.solution import solution_of
from padflex.analysis.solve import solve_in
from padflex.case.model import Case
from padflex.errors import InputError
from padflex.parts.cache import PartCache
from padflex.results import Result
from padflex.workshop.acceptance import Trial, acceptance_of
from padflex.workshop.dimensions import Drawing, tolerances_of
from padflex.workshop.plant import Plant, plant_of
from padflex.workshop.restrictors import Order, orders_of, with_stock_restrictors


@dataclass(frozen=True)
class Design:
    case: Case  # with restrictors that can be ordered, and with all its tolerances
    result: Result  # of that case
    drawing: Drawing
    orders: dict[Order, dict[str, list[int]]]
    acceptance: list[Trial]
    plant: Plant
    has_own_tolerances: bool

    @classmethod
    def of(cls, case: Case, mesh: str, use_cache: bool) -> "Design":
        """Raises InputError or NoSolutionError."""
        for name in case.compensators:
            raise InputError(
                f"{case.name}: bearings.{name}: a sheet has no sketch of a compensator, nor of its spring."
            )
        parts = PartCache(use_cache)
        ordered = with_stock_restrictors(parts.with_drawn_outlines(case)[0])
        tolerances = tolerances_of(parts.with_drawn_outlines(ordered)[0])
        result = solve_in(parts, ordered.with_values({"tolerances": tolerances}), mesh)
        made = solution_of(result).case
        drawing = Drawing(made, tolerances)
        orders = orders_of(made)
        acceptance = acceptance_of(result, drawing.scatters)
        last = acceptance[-1]
        widening = max((end.flow / last.middle.flow for end in last.ends if last.middle.flow), default=1.0)
        narrowest = min((order.narrowest for order in orders), default=1.0)
        plant = plant_of(made, result, max(widening, 1.0), narrowest)
        return cls(made, result, drawing, orders, acceptance, plant, bool(case.tolerances))
