"""Measured errors of form. They add to the gap."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from padflex.case import units
from padflex.case.reading.measured import DEEPEST, MeasuredPoints, read_points
from padflex.case.schema import AS_LIST, Angle, KeyProblem, Length, Position, Table, quantity
from padflex.errors import InputError

MOST_LOBES = 24
Deviation = Annotated[float, quantity(units.GAP, -DEEPEST, DEEPEST)]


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
    taper_along: Literal["length", "radius"] | None = None  # on a flat film; by default as its kind has it
    ovality: Deviation = 0.0  # the greatest diameter less the least
    ovality_angle: Angle = 0.0
    lobes: Annotated[tuple[Lobes, ...], AS_LIST] = ()
    waves: Annotated[tuple[Waves, ...], AS_LIST] = ()
    table: str | None = None
    remove_mean: Annotated[bool, Field(strict=True)] | None = None  # whether the table's mean is only the gauge's zero

    _measured: MeasuredPoints | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _read_table(self, info: ValidationInfo) -> Self:
        if self.table is None:
            self.forbid("remove_mean", reason="is for a table.")
            return self
        store: Any = info.context
        try:
            self._measured = read_points(store.read(Path(self.table.replace("\\", "/")).as_posix()), self.table)
        except InputError as error:
            raise KeyProblem("table", str(error)) from None
        return self

    @property
    def measured(self) -> MeasuredPoints | None:
        """The points of its table."""
        return self._measured

    @property
    def all_lobes(self) -> list[tuple[int, float, float]]:
        """The count, the amplitude and the angle of each, with the ovality as two lobes."""
        lobes = [(each.count, each.amplitude, each.angle) for each in self.lobes]
        return [each for each in [(2, self.ovality / 4, self.ovality_angle), *lobes] if each[1]]

    @property
    def notes(self) -> tuple[str, ...]:
        """What was passed over in the table."""
        return self._measured.notes if self._measured else ()
