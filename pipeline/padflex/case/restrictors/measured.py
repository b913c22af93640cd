"""A restrictor whose flow was measured at some pressure drops, or is read from a maker's curve."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import scipy
from pydantic import Field, ValidationInfo, field_validator, model_validator

from padflex.case import units
from padflex.case.reading.sheets import read_sheet
from padflex.case.restrictors.base import DesignPoint, FlowLaw, Law, Pressures, RestrictorTable, Working
from padflex.case.schema import KeyProblem, Table, quantity
from padflex.errors import InputError
from padflex.fluids.oil import Oil

_NOTABLE_VISCOSITY = 0.1  # the share by which the oil may differ from that of the measurement


class MeasuredFlow(Table):
    """One point of a restrictor's curve."""

    pressure_drop: Annotated[float, quantity(units.PRESSURE, 0, 1e9)]
    flow: Annotated[float, quantity(units.FLOW, 0, 10)]


@dataclass(frozen=True)
class MeasuredLaw(FlowLaw):
    """A smooth curve through the points that never overshoots them (Fritsch and Carlson's monotone cubic).

    It starts from no flow at no drop, runs straight on beyond the last point, and is the same for a flow backward.
    """

    drops: tuple[float, ...]  # rising, from zero
    flows: tuple[float, ...]

    @cached_property
    def _curve(self) -> "scipy.interpolate.PchipInterpolator":
        return scipy.interpolate.PchipInterpolator(self.drops, self.flows)

    def flow(self, pressures: Pressures, oil: Oil) -> float:
        drop = abs(pressures.drop)
        within = min(drop, self.drops[-1])
        flow = self._curve(within)
        if drop > within:
            flow += (drop - within) * max(self._curve(within, 1), 0.0)
        return math.copysign(float(flow), pressures.drop)


class MeasuredRestrictor(RestrictorTable):
    """A restrictor with a measured curve.

    `points` may also be the name of a CSV or xlsx file with those two columns.
    """

    kind: Literal["table"]
    points: Annotated[tuple[MeasuredFlow, ...], Field(min_length=1, max_length=10_000)]
    # of the oil that it was measured on:
    viscosity: Annotated[float, quantity(units.VISCOSITY, 1e-5, 100)] | None = None

    @field_validator("points", mode="before")
    @classmethod
    def _read_file(cls, points: Any, info: ValidationInfo) -> Any:
        if not isinstance(points, str):
            return points
        store: Any = info.context
        try:
            sheet = read_sheet(store.read(Path(points.replace("\\", "/")).as_posix()), points)
            titles = {title.lower().replace(" ", "_"): title for title in sheet.columns}
            if not titles.keys() >= MeasuredFlow.model_fields.keys():
                raise InputError(f'{points}: needs the columns "pressure_drop" and "flow", each with its unit.')
            columns = {key: sheet.column(titles[key]) for key in MeasuredFlow.model_fields}
        except InputError as error:
            raise ValueError(str(error)) from None
        for key, kind in (("pressure_drop", units.PRESSURE), ("flow", units.FLOW)):
            for line, cell in zip(sheet.lines, columns[key]):
                try:
                    units.to_si(cell, kind, 0)
                except ValueError as error:
                    raise ValueError(
                        f"{points}: row {line}, {titles[key]}: {'is empty.' if cell is None else error}"
                    ) from None
        return [dict(zip(columns, row)) for row in zip(*columns.values())]

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        for first, second in itertools.pairwise(sorted(point.pressure_drop for point in self.points)):
            if first == second:
                drop = units.from_si(first, units.PRESSURE)
                raise KeyProblem("points", f"has two flows at a pressure drop of {drop}. Keep one, or their mean.")
        if any(point.flow and not point.pressure_drop for point in self.points):
            raise KeyProblem("points", "has a flow at no pressure drop, which no restrictor passes.")
        if not any(point.flow for point in self.points):
            raise KeyProblem("points", "has no flow at any point.")
        return self

    def law(self, design: DesignPoint) -> Law:
        drops, flows = zip(*sorted({(0.0, 0.0), *((point.pressure_drop, point.flow) for point in self.points)}))
        return MeasuredLaw(drops, flows)

    def limits(self, working: Working) -> dict[str, str]:
        found = {}
        drops = [point.pressure_drop for point in self.points]
        if not min(drops) * (1 - 1e-6) <= working.pressures.drop <= max(drops) * (1 + 1e-6):
            drop, least, most = (
                units.from_si(each, units.PRESSURE, 3) for each in (working.pressures.drop, min(drops), max(drops))
            )
            found["beyond"] = (
                f"the restrictor of recess {working.recess} works at a pressure drop of {drop}, and its table runs "
                f"from {least} to {most}. Its flow there is a guess. Measure it at that drop."
            )
        if self.viscosity and abs(np.log(working.oil.viscosity / self.viscosity)) > _NOTABLE_VISCOSITY:
            now, then = (units.from_si(each, units.VISCOSITY, 3) for each in (working.oil.viscosity, self.viscosity))
            found["viscosity"] = (
                f"the oil in its restrictors has {now}, and their table was measured at {then}. The table is taken as "
                "it is, though a laminar restrictor's flow would change with that."
            )
        return found
