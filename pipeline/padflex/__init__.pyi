from .api import compare, load_curve, run_study, sweep
from .case.model import Case, load_case, make_case
from .coupling.solve import solve
from .errors import InputError, NoSolutionError, PadflexError, SeizureError, TouchdownError
from .gallery import copy_example, examples
from .report.folder import view, write_results
from .results import Result, State, load_result
from .studies.study import Study

__all__ = [
    "Case",
    "InputError",
    "NoSolutionError",
    "PadflexError",
    "Result",
    "SeizureError",
    "State",
    "Study",
    "TouchdownError",
    "compare",
    "copy_example",
    "examples",
    "load_case",
    "load_curve",
    "load_result",
    "make_case",
    "run_study",
    "solve",
    "sweep",
    "view",
    "write_results",
]
