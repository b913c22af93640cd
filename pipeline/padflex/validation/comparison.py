"""One published value beside ours, and the cases that the comparisons solve."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from padflex.analysis.solve import SHARED_PARTS, solve, solve_at
from padflex.case.model import Case, load_case, make_case
from padflex.meshing.resolution import Resolution
from padflex.results import Result, State
from padflex.support.files import shipped

OIL = {"viscosity": "20 cP", "density": "870 kg/m^3", "specific_heat": "2000 J/(kg*K)"}


@dataclass(frozen=True)
class Comparison:
    source: str
    what: str
    published: float
    ours: float
    unit: str = ""
    tolerance: float | None = None  # in `unit`. None for a known disagreement, whose cause `note` gives
    note: str = ""

    def as_row(self) -> dict[str, Any]:
        difference = float(self.ours - self.published)
        passed = None if self.tolerance is None else bool(abs(difference) <= self.tolerance)
        return vars(self) | {
            "published": float(self.published),
            "ours": float(self.ours),
            "difference": difference,
            "passed": passed,
        }


def within(
    share: float, source: str, what: str, published: float, ours: float, unit: str = "", note: str = ""
) -> Comparison:
    return Comparison(source, what, published, ours, unit, share * abs(published), note)


def as_printed(source: str, what: str, printed: str, ours: float, unit: str = "", note: str = "") -> Comparison:
    """To the printed digits: within 0.6 of the last one, as the tables round their inputs too."""
    return Comparison(source, what, float(printed), ours, unit, 0.6 * 10.0 ** -len(printed.partition(".")[2]), note)


def worst(source: str, what: str, printed: str, ours: Iterable[float], unit: str = "", note: str = "") -> Comparison:
    """The entry of a table's column that is furthest from its printed digits."""
    rows = [
        as_printed(source, what, text, value, unit, note) for text, value in zip(printed.split(), ours, strict=True)
    ]
    row = max(rows, key=lambda row: round(abs(row.ours - row.published) / (row.tolerance or 1), 3))
    return replace(row, what=f"{what}, worst of {len(rows)}" if len(rows) > 1 else what)


def example(name: str, values: Mapping[str, Any] | None = None) -> Case:
    return load_case(shipped("workflows") / f"{name}.toml", values)


def case_of(
    bearings: dict[str, Any], part: dict[str, Any] | None = None, fluid: dict[str, Any] = OIL, **operation: Any
) -> Case:
    parts = {"part": {"bearings": list(bearings), **part}} if part else {}
    return make_case({"fluid": fluid, "operation": operation, "bearings": bearings, "parts": parts})


def on_one_mesh(case: Case, mesh: str = "normal") -> Result:
    """As `solve`, with no estimate and no refinement. It serves where those would be for other figures."""
    return solve_at(SHARED_PARTS, case, mesh, Resolution.of(mesh))


def state_of(*arguments: Any, **keywords: Any) -> State:
    return solve(case_of(*arguments, **keywords)).state


def thrust_pair(
    kind: str = "capillary", ratio: float = 0.5, diameters: Sequence[float] = (80, 100, 130, 150)
) -> dict[str, Any]:
    """At 40 bar and 30 um; the diameters are in mm."""
    keys = ("inner_diameter", "recess_inner_diameter", "recess_outer_diameter", "outer_diameter")
    ring = {"kind": "annular_thrust", "clearance": "30 um", "recess_depth": "2 mm", "supply_pressure": "40 bar"}
    face = (
        ring
        | {key: f"{size} mm" for key, size in zip(keys, diameters)}
        | {"restrictor": {"kind": kind, "pressure_ratio": ratio}}
    )
    return {"up": face | {"pushes": "+z"}, "down": face | {"pushes": "-z"}}
