"""Measured errors of form. They add to the gap."""

import math
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from padflex.case import units
from padflex.case.schema import AS_LIST, Angle, KeyProblem, Length, Position, Table, quantity
from padflex.case.sheets import Sheet, read_sheet
from padflex.errors import InputError

MOST_LOBES = 24
Deviation = Annotated[float, quantity(units.GAP, -5e-3, 5e-3)]
_COLUMNS = {"angle": units.ANGLE, "z": units.LENGTH, "radius": units.LENGTH, "x": units.LENGTH, "y": units.LENGTH}
_DEVIATION = ("deviation", "error", "form_error", "form error")


def _is_place(cell: object) -> bool:
    try:
        return units.is_kind(cell, units.LENGTH) or units.is_kind(cell, units.ANGLE)
    except ValueError:
        return False


class Lobes(Table):
    count: Annotated[int, Field(ge=1, le=MOST_LOBES, strict=True)]
    amplitude: Deviation  # from the mean to the widest gap
    angle: Angle = 0.0  # of the first widest gap


class Waves(Table):
    """Along a rail."""

    wavelength: Length
    amplitude: Deviation  # from the mean to the widest gap
    crest: Position = 0.0  # a place of the widest gap, along the travel


class FormError(Table):
    taper: Deviation = 0.0  # how much the gap grows from one end of the film to the other
    ovality: Deviation = 0.0  # the greatest diameter less the least
    ovality_angle: Angle = 0.0
    lobes: Annotated[tuple[Lobes, ...], AS_LIST] = ()
    waves: Annotated[tuple[Waves, ...], AS_LIST] = ()
    table: str | None = None

    _points: dict[str, list[float]] = PrivateAttr(default_factory=dict)
    _notes: list[str] = PrivateAttr(default_factory=list)

    @model_validator(mode="after")
    def _read_table(self, info: ValidationInfo) -> Self:
        if self.table is None:
            return self
        store: Any = info.context
        try:
            self._take(read_sheet(store.read(Path(self.table.replace("\\", "/")).as_posix()), self.table))
        except InputError as error:
            raise KeyProblem("table", str(error)) from None
        if not max(map(abs, self._points.get("deviation", [math.inf]))) <= 5e-3 or len(self._points) < 2:
            raise KeyProblem("table", f"{self.table}: needs a column of places, and one named deviation, below 5 mm.")
        return self

    def _take(self, sheet: Sheet) -> None:
        self._notes += sheet.notes
        for title, cells in sheet.columns.items():
            name = "deviation" if title.lower() in _DEVIATION else title.lower()
            if name in self._points:
                raise InputError(f'{sheet.name}: the column "{title}" means the same as another. Keep one.')
            if name in (*_COLUMNS, "deviation"):
                for line, cell in zip(sheet.lines, sheet.column(title)):
                    try:
                        self._points.setdefault(name, []).append(units.to_si(cell, _COLUMNS.get(name, units.GAP)))
                    except ValueError as error:
                        fault = "is empty. Fill it, or delete the row." if cell is None else error
                        raise InputError(f"{sheet.name}: row {line}, {title}: {fault}") from None
            elif any(map(_is_place, cells)):
                raise InputError(
                    f'{sheet.name}: the column "{title}" is unknown. Use deviation, and {", ".join(_COLUMNS)}.'
                )
            else:
                self._notes.append(f'{sheet.name}: the column "{title}" was passed over.')

    def without_table(self) -> Self:
        twin = self.model_copy()
        twin._points = {}
        return twin

    def only_table(self) -> Self:
        return self.model_copy(update={"taper": 0.0, "ovality": 0.0, "lobes": ()})

    @property
    def notes(self) -> list[str]:
        """What was passed over in the table."""
        return self._notes

    @property
    def points(self) -> dict[str, list[float]]:
        """The table's columns in SI."""
        return self._points
