"""The points of a measured form, as an instrument's table gives them."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from padflex.case import units
from padflex.case.reading.sheets import Sheet, read_sheet
from padflex.errors import InputError
from padflex.support.arrays import Floats

DEEPEST = 5e-3  # metres: a greater deviation is a slip of the unit
_MOST_TURNS = 10_000  # of a helix: more is a slip of the unit, as when "Grad" is taken for gigaradians
PLACES = {"angle": units.ANGLE} | dict.fromkeys(("z", "radius", "x", "y", "travel"), units.LENGTH)
_ALSO_CALLED = {
    **dict.fromkeys(("error", "form error", "dev", "dev.", "form deviation"), "deviation"),
    **dict.fromkeys(("theta", "phi", "θ", "φ"), "angle"),
    **dict.fromkeys(("position", "distance"), "travel"),
    "r": "radius",
}


@dataclass(frozen=True, eq=False)
class MeasuredPoints:
    """In SI, with one entry for each row of the table."""

    file: str
    deviations: Floats
    places: dict[str, Floats]  # by the names in PLACES
    notes: tuple[str, ...]  # what was passed over


def _holds_places(cells: list[object]) -> bool:
    first = next((cell for cell in cells if cell is not None), None)
    try:
        return units.is_kind(first, units.LENGTH) or units.is_kind(first, units.ANGLE)
    except ValueError:
        return False


def _in_si(sheet: Sheet, title: str, kind: units.Kind) -> Floats:
    """A column's values. Each unit is read once, since a trace may have many thousand rows."""
    factors: dict[str, float] = {}
    values = []
    for line, cell in zip(sheet.lines, sheet.column(title)):
        number, _, unit = str(cell).partition(" ")
        try:
            if unit not in factors or not number.lstrip("-").replace(".", "", 1).isdecimal():
                values.append(units.to_si(cell, kind))
                factors[unit] = units.scale(unit, kind.si) or math.nan
            else:
                values.append(float(number) * factors[unit])
        except ValueError as error:
            fault = "is empty. Fill it, or delete the row." if cell is None else error
            raise InputError(f"{sheet.name}: row {line}, {title}: {fault}") from None
    return np.array(values)


def _check_spare(sheet: Sheet, title: str, places: dict[str, Floats]) -> None:
    """A column of lengths or angles with an unknown name is spare, unless it is what tells the rows apart."""
    known = list(zip(*(own.tolist() for own in places.values())))
    with_it = set(zip(known, sheet.columns[title]))
    if not places or len(with_it) > 1.2 * len(set(known)):
        raise InputError(f'{sheet.name}: the column "{title}" is unknown. Use deviation, and {", ".join(PLACES)}.')


@lru_cache(maxsize=16)
def read_points(content: bytes, file: str) -> MeasuredPoints:
    """Raises InputError."""
    sheet = read_sheet(content, file)
    titles: dict[str, str] = {}
    for title in sheet.columns:
        words = title.lower().replace("_", " ")
        if titles.setdefault(_ALSO_CALLED.get(words, words), title) != title:
            raise InputError(f'{file}: the column "{title}" means the same as another. Keep one.')
    places = {name: _in_si(sheet, title, PLACES[name]) for name, title in titles.items() if name in PLACES}
    if np.abs(places.get("angle", 0.0)).max(initial=0) > _MOST_TURNS * math.tau:
        raise InputError(f"{file}: the angles span over {_MOST_TURNS:,} turns. Check their unit: write deg or rad.")
    spare = [title for name, title in titles.items() if name not in (*PLACES, "deviation")]
    for title in spare:
        if _holds_places(sheet.columns[title]):
            _check_spare(sheet, title, places)
    deviations = _in_si(sheet, titles["deviation"], units.GAP) if "deviation" in titles else np.zeros(0)
    if not (places and len(deviations) and np.abs(deviations).max() <= DEEPEST):
        raise InputError(f"{file}: needs a column of places, and one named deviation, below 5 mm.")
    notes = [*sheet.notes, *(f'{file}: the column "{title}" was passed over.' for title in spare)]
    return MeasuredPoints(file, deviations, places, tuple(notes))
