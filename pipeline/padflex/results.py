"""What a solve gives back. `Result.to_dict()` is the content of result.json; all values are SI."""

import json
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from padflex.arrays import Floats
from padflex.case.schema import validated
from padflex.case.text import decode, read_bytes
from padflex.errors import InputError
from padflex.surfaces import COORDINATES

RESULT_VERSION = 1
Curves = dict[str, dict[str, list[float]]]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __getitem__(self, key: str) -> Any:
        if key not in type(self).model_fields:
            raise KeyError(key)
        return getattr(self, key)


class Vector(_Record):
    """A displacement (m, rad) or a force (N, N m)."""

    x: float
    y: float
    z: float
    rx: float
    ry: float

    @classmethod
    def of(cls, values: Floats) -> "Vector":
        return cls(**dict(zip(COORDINATES, (values + 0.0).tolist())))

    @property
    def array(self) -> Floats:
        return np.array([value for _, value in self])


class Matrix(_Record):
    """Stiffness or damping: `ab` is minus the change of force a with the displacement or velocity b."""

    xx: float
    xy: float
    xz: float
    xrx: float
    xry: float
    yx: float
    yy: float
    yz: float
    yrx: float
    yry: float
    zx: float
    zy: float
    zz: float
    zrx: float
    zry: float
    rxx: float
    rxy: float
    rxz: float
    rxrx: float
    rxry: float
    ryx: float
    ryy: float
    ryz: float
    ryrx: float
    ryry: float

    @classmethod
    def of(cls, values: Floats) -> "Matrix":
        return cls(**dict(zip(cls.model_fields, (values.ravel() + 0.0).tolist())))

    @property
    def array(self) -> Floats:
        """5 by 5, in the order x, y, z, rx, ry."""
        return np.array([value for _, value in self]).reshape(5, 5)


class _Powers(_Record):
    flow: float  # for a gas, at ambient pressure
    mass_flow: float | None = None  # for a gas
    pumping_power: float
    friction_power: float
    land_friction_power: float
    total_power: float
    temperature_rise: float | None  # None where nothing flows


class BearingResult(_Powers):
    recess_pressures: list[float]
    recess_flows: list[float] = Field(default_factory=list)
    hole_mass_flows: list[float] = Field(default_factory=list)
    restrictors: list[dict[str, float]] = Field(default_factory=list)
    outflow: float
    min_clearance: float
    max_clearance: float
    max_pressure: float
    ruptured_share: float = 0.0
    force: Vector
    gap_change: dict[str, float] = Field(default_factory=dict)  # the mean over the lands, by cause
    viscosity: float
    film_temperature: float | None = None
    restrictor_temperature: float | None = None
    outlet_temperature: float | None = None
    spring_compliance: float | None = None  # of a compensator


class BodyResult(_Record):
    """The stress in one of a part's bonded bodies."""

    max_von_mises: float
    corner_von_mises: float
    yield_strength: float | None
    safety_factor: float | None


class HeldFace(_Record):
    """Where the load enters an elastic rotor: the z of that face's centre, and how far that point moves."""

    position: float
    displacement: Vector


class PartResult(_Record):
    side: Literal["rotor", "stator"]
    count: int
    mass: float | None  # of one copy; None without a density
    body_masses: dict[str, float] = Field(default_factory=dict)  # of the bodies with a material of their own
    max_deflection: float
    max_von_mises: float | None = None  # None in the rigid state
    corner_von_mises: float | None = None  # with the sharp edges too; it grows as the mesh is refined
    fillet_von_mises: float | None = None  # on fillets and holes that the mesh does not resolve
    yield_strength: float | None = None
    safety_factor: float | None = None  # the least of its bodies'; `yield_strength` is that body's
    bodies: dict[str, BodyResult] = Field(default_factory=dict)  # where it has several
    held_face: HeldFace | None = None
    min_temperature: float | None = None
    max_temperature: float | None = None
    unknowns: int = 0

    def by_body(self) -> "dict[str, BodyResult | PartResult]":
        """A part of one body stands for it, with no name."""
        return {**self.bodies} if self.bodies else {"": self}


class HeatBalance(_Record):
    supply_temperature: float
    outlet_temperature: float
    heat_to_oil: float
    heat_to_cooling: float
    imbalance: float  # the share of the power that these two leave unexplained


class Mode(_Record):
    frequency: float  # Hz: the size of its poles
    damping_ratio: float
    motion: str  # the coordinates that move most


class DynamicsResult(_Record):
    stable: bool
    natural_frequency: float  # the lowest undamped one, on the static stiffness
    damping_ratio: float | None  # the least
    modes: list[Mode]
    pneumatic_hammer: bool | None = None
    whirl_threshold: float | None = None
    whirl_frequency: float | None = None
    stable_up_to: float | None = None  # the threshold, or the highest speed that was tried
    step_frequency: float | None = None  # these two from the nonlinear response in time
    step_damping_ratio: float | None = None


class ToolStiffness(_Record):
    """The stiffness, and its inverse split by cause."""

    stiffness: float
    film: float
    housing: float
    bending: float
    displacement: float | None = None  # under the case's loads


class ToolPoint(_Record):
    x: ToolStiffness
    y: ToolStiffness
    z: ToolStiffness | None = None


class WarmUp(_Record):
    heat: float  # into the tank, at the start
    chiller_power: float | None  # that holds the allowed rise
    end_temperature: float
    time_to_limit: float | None


class State(_Powers):
    """One converged equilibrium, rigid or coupled."""

    displacement: Vector  # of the rotor's point at the origin
    force: Vector
    stiffness: Matrix
    damping: Matrix
    least_stiffness: float | None = None  # in the weakest direction that the bearings carry
    weakest_direction: str | None = None
    steady_stiffness: dict[str, float] | None = None  # once the temperatures have followed: xx, xy, ..., zz
    tilt_stiffness: float  # the least, with the rotor free to shift
    min_clearance: float  # of all bearings
    bearings: dict[str, BearingResult]
    parts: dict[str, PartResult]
    heat: HeatBalance | None = None
    dynamics: DynamicsResult | None = None
    tool_point: ToolPoint | None = None
    warm_up: WarmUp | None = None
    iterations: int
    residual: float
    residual_history: list[float]


class Check(_Record):
    """One requirement. `margin` is the share of the limit that is to spare; it is negative on a fail."""

    figure: str  # a figure of the same unit
    limit: float
    value: float | None
    margin: float
    passed: bool
    governed_by: str = ""  # the direction, bearing or body that gives the value
    doubt: str = ""  # why the value cannot be trusted to pass


class Result(_Record):
    format: Literal["padflex-result"] = "padflex-result"
    version: int = Field(RESULT_VERSION, ge=1, le=RESULT_VERSION)
    case: dict[str, Any]
    mesh: str
    warnings: list[str]
    rigid: State | None = None  # None where only the elastic machine has a solution
    coupled: State | None = None  # None where nothing is elastic
    curves: Curves | None = None  # of the final state, against "frequency", "speed", time after a "step", and "warm_up"
    requirements: dict[str, Check] | None = None
    passed: bool | None = None  # None without requirements
    mesh_error: dict[str, float] | None = None  # by dotted path, such as "coupled.flow"

    _solution: Any = PrivateAttr(None)

    @property
    def state(self) -> State:
        """The coupled state, or the rigid one where nothing is elastic."""
        state = self.coupled or self.rigid
        assert state
        return state

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in self.model_dump(mode="json").items() if value is not None}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.to_dict() == other.to_dict()

    def __getstate__(self) -> dict[Any, Any]:
        """Factorisations cannot leave their process, so a result that is sent elsewhere carries its numbers alone."""
        return super().__getstate__() | {"__pydantic_private__": {"_solution": None}}

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> "Result":
        twin = Result(**self.model_dump())
        twin._solution = self._solution
        return twin


def load_result(path: str | PathLike[str]) -> Result:
    """Read a result.json. It holds the numbers; the fields are in the VTU files beside it."""
    try:
        data = json.loads(decode(read_bytes(Path(path), 64 * 2**20), str(path)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not JSON: {error}.") from None
    if not isinstance(data, dict) or data.get("format") != "padflex-result":
        raise InputError(f"{path}: is not a padflex result.")
    return validated(Result, data, str(path))


def flattened(data: Any, prefix: str = "") -> dict[str, Any]:
    """Nested tables and lists as one table with dotted keys."""
    if not isinstance(data, dict | list):
        return {prefix: data}
    items = data.items() if isinstance(data, dict) else enumerate(data)
    return {path: leaf for key, item in items for path, leaf in flattened(item, dotted(prefix, str(key))).items()}


def dotted(prefix: str, name: str) -> str:
    """A path with one more step. A name that holds a dot goes in double quotes."""
    step = f'"{name}"' if "." in name else name
    return f"{prefix}.{step}" if prefix else step
