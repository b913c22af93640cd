"""What a solve gives back, with each figure's unit and label."""

from padflex.results.basics import Matrix, Vector
from padflex.results.records import (
    Axes,
    BearingResult,
    BodyResult,
    Check,
    ComponentResult,
    Curves,
    DynamicsResult,
    HeatBalance,
    HeldFace,
    LoadResult,
    Mode,
    PartResult,
    PumpResult,
    State,
    TimelineResult,
    ToolPoint,
    ToolStiffness,
    WarmUp,
)
from padflex.results.result import RESULT, Result, load_result
from padflex.results.units import difference_measure, measure_of
from padflex.support.paths import dotted, flattened

__all__ = [
    "RESULT",
    "Axes",
    "BearingResult",
    "BodyResult",
    "Check",
    "ComponentResult",
    "Curves",
    "DynamicsResult",
    "HeatBalance",
    "HeldFace",
    "LoadResult",
    "Matrix",
    "Mode",
    "PartResult",
    "PumpResult",
    "Result",
    "State",
    "TimelineResult",
    "ToolPoint",
    "ToolStiffness",
    "Vector",
    "WarmUp",
    "difference_measure",
    "dotted",
    "flattened",
    "load_result",
    "measure_of",
]  # fmt: skip
