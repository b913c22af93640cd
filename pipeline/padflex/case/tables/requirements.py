"""What a design must achieve."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from padflex.case import units
from padflex.case.schema import Gap, KeyProblem, Table, quantity
from padflex.case.tables.directions import direction_of

FOR_ALL = BeforeValidator(lambda value: value if isinstance(value, dict) else {"least": value})
Stiffness = Annotated[float, quantity(units.STIFFNESS, 1)]
Motion = Annotated[float, quantity(units.GAP, 1e-12, 1e-2)]
Share = Annotated[float, Field(gt=0, le=2, strict=True)]
Diagonal = Literal["least", "xx", "yy", "zz"]  # "least" is the least of those that a bearing carries
TIMELINE_REQUIREMENTS = ("max_drift", "min_hold_up_time")


class Requirements(Table):
    min_clearance: Gap | None = None
    min_stiffness: Annotated[dict[Diagonal, Stiffness], FOR_ALL] = Field(default_factory=dict)
    min_stiffness_share: Annotated[dict[Diagonal, Share], FOR_ALL] = Field(default_factory=dict)  # of the rigid one
    min_load_capacity: Annotated[dict[str, Annotated[float, quantity(units.FORCE, 1e-3)]], FOR_ALL] = Field(
        default_factory=dict
    )
    load_capacity_speed: Annotated[float, quantity(units.SPEED, -2e5, 2e5)] | None = None  # by default the case's
    max_flow: Annotated[float, quantity(units.FLOW, 1e-14)] | None = None
    max_power: Annotated[float, quantity(units.POWER, 1e-9)] | None = None
    max_temperature_rise: Annotated[float, quantity(units.RISE, 1e-6)] | None = None
    max_stress: Annotated[float, quantity(units.STRESS, 1)] | None = None
    min_safety_factor: Annotated[float, Field(gt=0, strict=True)] | None = None
    max_error_motion: Annotated[dict[Literal["least", "x", "y", "z"], Motion], FOR_ALL] = Field(default_factory=dict)
    max_drift: Annotated[dict[Literal["least", "x", "y", "z"], Motion], FOR_ALL] = Field(default_factory=dict)
    min_hold_up_time: Annotated[float, quantity(units.TIME, 1e-6, 1e7)] | None = None
    min_damping_ratio: Annotated[float, Field(gt=0, strict=True)] | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Each has only one sensible bound, so min_ or max_ may be left out."""
        if not isinstance(data, dict):
            return data
        full = {name[4:]: name for name in cls.model_fields if name not in data and name[:4] in ("min_", "max_")}
        return {full.get(key, key): value for key, value in data.items()}

    @property
    def limits(self) -> dict[str, float]:
        """Each one that is given, by its key: "max_flow", "min_stiffness.least", "min_stiffness.xx"."""
        found: dict[str, float] = {}
        for key, limit in self:
            if isinstance(limit, dict):
                found |= {f"{key}.{name}": own for name, own in limit.items()}
            elif limit and key != "load_capacity_speed":
                found[key] = limit
        return found

    @model_validator(mode="after")
    def _directions(self) -> Self:
        if not self.min_load_capacity:
            self.forbid("load_capacity_speed", reason="is for min_load_capacity.")
        for name in self.min_load_capacity.keys() - {"least", "radial", "axial"}:
            try:
                moment = direction_of(name).is_moment
            except ValueError as error:
                raise KeyProblem(
                    f"min_load_capacity.{name}", f'{error} "radial" and "axial" stand for all theirs.'
                ) from None
            if moment:
                raise KeyProblem(f"min_load_capacity.{name}", "must be the direction of a force, not of a moment.")
        return self
