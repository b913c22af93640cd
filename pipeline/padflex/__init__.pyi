from . import formulas
from .analysis.advice.remedies import advise
from .analysis.solve import solve
from .api import (
    calibrate,
    compare,
    correct,
    failures,
    load_curve,
    measure,
    motion,
    optimize,
    run_study,
    size,
    sweep,
    tolerance,
)
from .briefs.first_design import first_design
from .briefs.gallery import copy_example, examples
from .case.model import Case, load_case, make_case
from .case.registering import register_component, register_restrictor
from .errors import InputError, NoSolutionError, PadflexError, RequirementError, SeizureError, TouchdownError
from .formulas.machine import estimate
from .report.exports.ross import export_ross
from .report.run.assembly import list_solids
from .report.run.folder import view, write_results
from .report.run.setup import mesh_parts
from .report.sheet.folder import write_sheet
from .results import Result, State, load_result
from .results.fields import FilmFields, PartFields
from .studies.study import Study
from .validation import validate

__all__ = [
    "Case",
    "FilmFields",
    "InputError",
    "NoSolutionError",
    "PadflexError",
    "PartFields",
    "RequirementError",
    "Result",
    "SeizureError",
    "State",
    "Study",
    "TouchdownError",
    "advise",
    "calibrate",
    "compare",
    "copy_example",
    "correct",
    "estimate",
    "examples",
    "export_ross",
    "failures",
    "first_design",
    "formulas",
    "list_solids",
    "load_case",
    "load_curve",
    "load_result",
    "make_case",
    "measure",
    "mesh_parts",
    "motion",
    "optimize",
    "register_component",
    "register_restrictor",
    "run_study",
    "size",
    "solve",
    "sweep",
    "tolerance",
    "validate",
    "view",
    "write_results",
    "write_sheet",
]
