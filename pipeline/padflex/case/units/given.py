"""Values as a Python script may give them, turned into what a case file would hold."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pint

from padflex.case import units


def as_in_a_file(value: Any) -> Any:
    """A value with each pint quantity in it written as text, and each NumPy number or array as a plain one.

    Tables and lists are copied. Anything else is given back as it is.
    """
    if isinstance(value, pint.facets.plain.PlainQuantity):
        return [as_in_a_file(each) for each in value] if np.ndim(value.magnitude) else _written(value)
    if isinstance(value, Mapping):
        return {key: as_in_a_file(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        entries = [as_in_a_file(each) for each in value]
        return entries if isinstance(value, list) else tuple(entries)
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _written(quantity: Any) -> str | float:
    """In its own unit where padflex reads that as its registry does, and else in base units.

    The two differ in places: for pint a mil is an angle, and a user's registry may define anything.
    """
    base = quantity.to_root_units()
    if not str(base.units).replace("dimensionless", ""):
        return float(base.magnitude)
    # Written with a slash, pint's "kg/m/s**2" could be read in two ways.
    base_unit = "*".join(name if power == 1 else f"{name}^{power:g}" for name, power in base.unit_items())
    own_unit = f"{quantity.units:~C}"
    factor = units.scale(own_unit, base_unit) if units.size_of(base_unit) else None
    if factor and np.isclose(factor * quantity.magnitude, base.magnitude, rtol=1e-12, atol=0):
        return f"{float(quantity.magnitude)!r} {own_unit}"
    return f"{float(base.magnitude)!r} {base_unit}"
