"""A value of a case that a study turns about its nominal."""

import re
from dataclasses import dataclass

from padflex.case.lookup import default_value, written_values
from padflex.case.model import Case
from padflex.case.units.amounts import Unit, amount
from padflex.errors import InputError


@dataclass(frozen=True)
class Knob:
    key: str
    nominal: float  # SI
    unit: Unit


def keys_in(name: str) -> list[str]:
    """Keys that are joined by commas move as one."""
    keys = [key.strip() for key in re.findall(r'(?:"[^"]*"|[^,])+', name) if key.strip()]
    if not keys:
        raise InputError(f'"{name}" names no key. Write one such as bearings.main.clearance.')
    return keys


def knobs_of(case: Case, key: str, like: object = None) -> list[tuple[Knob, bool]]:
    """One for each single key, with whether it moves with the one before. `like` lends its unit to a key that the case
    leaves out. Raises ValueError or InputError.
    """
    if key == "fluid.viscosity" and case.fluid.heats:
        if like is not None:
            raise ValueError("follows the temperature here. Give it in %, or use fluid.viscosity_factor.")
        key = "fluid.viscosity_factor"
    knobs = []
    for single, value, shared in written_values(case, key):
        if value is not None:
            nominal, unit = amount(single, value)
        else:
            default = default_value(case, single)
            unit = amount(single, like)[1] if like is not None else Unit(single, "")
            nominal = default or 0.0
            try:
                case.with_values({single: unit.written(nominal)})
            except InputError as error:
                if "unknown key" in str(error) or "there is no" in str(error) or "unknown dimension" in str(error):
                    raise
                raise ValueError("has no value in the case to start from. Give it one there.") from None
        knobs.append((Knob(single, nominal, unit), shared))
    return knobs
