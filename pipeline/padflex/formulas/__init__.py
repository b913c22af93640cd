"""The handbook methods: lumped, rigid and isothermal. Arguments and results are plain numbers in SI."""

from padflex.formulas.faraci import Pad, capillary_resistance, faraci_pad, rowe_damping, rowe_stiffness, step_response
from padflex.formulas.kashchenevsky import journal_coefficients, thrust_damping, thrust_force, thrust_stiffness
from padflex.formulas.stansfield import Performance, stansfield_journal, stansfield_thrust

__all__ = [
    "Pad",
    "Performance",
    "capillary_resistance",
    "faraci_pad",
    "journal_coefficients",
    "rowe_damping",
    "rowe_stiffness",
    "stansfield_journal",
    "stansfield_thrust",
    "step_response",
    "thrust_damping",
    "thrust_force",
    "thrust_stiffness",
]
