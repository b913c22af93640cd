from .case.model import Case, load_case, make_case
from .coupling.solve import solve
from .errors import InputError, NoSolutionError, PadflexError, TouchdownError
from .gallery import copy_example, examples
from .report.folder import view, write_results
from .results import Result, State, load_result

__all__ = [
    "Case",
    "InputError",
    "NoSolutionError",
    "PadflexError",
    "Result",
    "State",
    "TouchdownError",
    "copy_example",
    "examples",
    "load_case",
    "load_result",
    "make_case",
    "solve",
    "view",
    "write_results",
]
