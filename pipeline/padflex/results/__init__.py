"""What a solve gives back, with each figure's unit and label."""

from padflex.results.basics import Matrix, Vector
from padflex.results.paths import dotted, flattened
from padflex.results.records import (
    Axes,
    BearingResult,
    BodyResult,
    Check,
    Curves,
    DynamicsResult,
    HeatBalance,
    HeldFace,
    LoadResult,
    Mode,
    PartResult,
    PumpResult,
    Result,
    State,
    ToolPoint,
    ToolStiffness,
    WarmUp,
    load_result,
)
from padflex.results.units import difference_measure, measure_of

__all__ = [
    "Axes", "BearingResult", "BodyResult", "Check", "Curves", "DynamicsResult", "HeatBalance", "HeldFace", "LoadResult",
    "Matrix", "Mode", "PartResult", "PumpResult", "Result", "State", "ToolPoint", "ToolStiffness", "Vector",
    "WarmUp", "difference_measure", "dotted", "flattened", "load_result", "measure_of",
]  # fmt: skip
