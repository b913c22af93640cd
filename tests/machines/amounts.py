"""A case's tables with numbers in place of text, so that they can be turned, moved and written in any units."""

import math
from typing import NamedTuple

import numpy as np

import padflex

# By SI unit: a US one, and its size.
_US = {
    "m": ("in", 0.0254),
    "rad": ("deg", math.pi / 180),
    "Pa": ("psi", 6894.757293168361),
    "N": ("lbf", 4.4482216152605),
    "N*m": ("lbf*in", 4.4482216152605 * 0.0254),
    "N/m": ("lbf/in", 4.4482216152605 / 0.0254),
    "N*m/rad": ("lbf*in/deg", 4.4482216152605 * 0.0254 * 180 / math.pi),
    "kg": ("lb", 0.45359237),
    "kg*m": ("oz*in", 0.45359237 / 16 * 0.0254),
    "kg*m^2": ("lb*in^2", 0.45359237 * 0.0254**2),
    "rad/s": ("rpm", math.pi / 30),
    "m/s": ("ft/min", 0.3048 / 60),
    "m/s^2": ("ft/s^2", 0.3048),
    "m^3/s": ("gpm", 231 * 0.0254**3 / 60),
    "m^2": ("darcy", 9.869233e-13),
    "m/Pa": ("in/psi", 0.0254 / 6894.757293168361),
    "W": ("hp", 745.6998715822702),
}


class Amount(NamedTuple):
    """A number, or a vector over x, y and z, in an SI unit."""

    si: float | np.ndarray
    unit: str


def metres(**lengths):
    return {key: Amount(length, "m") for key, length in lengths.items()}


def written(tables, us=False):
    """As `make_case` takes them. A vector's zeros are left out, and a plain one is a direction."""
    if isinstance(tables, Amount):
        unit, size = _US[tables.unit] if us else (tables.unit, 1.0)
        if np.ndim(tables.si):
            parts = np.where(np.abs(tables.si) > 1e-13 * np.abs(tables.si).max(), tables.si, 0.0)
            given = {axis: f"{part / size:.15g} {unit}" for axis, part in zip("xyz", parts) if part}
            return given or {"z": f"0 {unit}"}
        return f"{tables.si / size:.15g} {unit}"
    if isinstance(tables, dict):
        return {key: written(value, us) for key, value in tables.items()}
    if isinstance(tables, list):
        return [written(value, us) for value in tables]
    return tables.round(15).tolist() if isinstance(tables, np.ndarray) else tables


def case_of(tables, us=False):
    return padflex.make_case(written(tables, us))
