"""How the machine is run: the operating point, what is asked of its dynamics, and its oil circuit."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from padflex.case import units
from padflex.case.schema import KeyProblem, Position, Table, Temperature, quantity
from padflex.case.tables.directions import Heading
from padflex.case.tables.faces import Coordinates
from padflex.case.tables.fluids import ROOM_TEMPERATURE, Liquid
from padflex.support.arrays import Floats

Inertia = Annotated[float, quantity(units.INERTIA, 1e-14, 1e10)]
Power = Annotated[float, quantity(units.POWER, 0, 1e8)]
Time = Annotated[float, quantity(units.TIME, 1e-7, 1e7)]
Force = Annotated[float, quantity(units.FORCE, -1e10, 1e10)]
Moment = Annotated[float, quantity(units.MOMENT, -1e10, 1e10)]
Travel = Annotated[float, quantity(units.VELOCITY, -1e3, 1e3)]
Rate = Annotated[float, quantity(units.ACCELERATION, -1e4, 1e4)]
Mass = Annotated[float, quantity(units.MASS, 1e-6, 1e8)]
Shift = Annotated[float, quantity(units.GAP, -0.1, 0.1)]
Tilt = Annotated[float, quantity(units.TILT, -0.1, 0.1)]


class Load(Table):
    x: Force | None = None
    y: Force | None = None
    z: Force | None = None
    rx: Moment | None = None
    ry: Moment | None = None
    rz: Moment | None = None


class Displacement(Table):
    x: Shift | None = None
    y: Shift | None = None
    z: Shift | None = None
    rx: Tilt | None = None
    ry: Tilt | None = None
    rz: Tilt | None = None


class Velocity(Table):
    x: Travel = 0.0
    y: Travel = 0.0
    z: Travel = 0.0


class Acceleration(Table):
    x: Rate = 0.0
    y: Rate = 0.0
    z: Rate = 0.0

    @property
    def vector(self) -> Floats:
        return np.array([self.x, self.y, self.z])


def _travel_length(value: Any) -> float:
    return units.to_si(value, units.LENGTH, -100, 100)


def _travel(value: Any) -> float | Coordinates | None:
    """A length along the films, or a table over x, y and z."""
    if isinstance(value, dict):
        for key in value.keys() - set("xyz"):
            raise KeyProblem(key, "unknown key. Give x, y or z.")
        return Coordinates().model_copy(update={key: _travel_length(own) for key, own in value.items()})
    return None if value is None else _travel_length(value)


def _as_given(travel: float | Coordinates | None) -> Any:
    return travel.model_dump(exclude_none=True) if isinstance(travel, Coordinates) else travel


class Operation(Table):
    speed: Annotated[float, quantity(units.SPEED, -2e5, 2e5)] = 0.0
    velocity: Velocity = Field(default_factory=Velocity)
    travel: Annotated[float | Coordinates | None, PlainValidator(_travel), PlainSerializer(_as_given)] = None
    acceleration: Acceleration | None = None  # of a slide, along its travel
    gravity: Heading | None = None
    load: Load = Field(default_factory=Load)
    displacement: Displacement = Field(default_factory=Displacement)
    rotor_mass: Mass | None = None
    rotor_inertia: Inertia | None = None  # about a diameter through the centre of mass
    rotor_polar_inertia: Inertia | None = None
    rotor_centre: Position = 0.0  # of mass, along z
    main_load: str | None = None
    drive_at: Coordinates | None = None  # where what no bearing carries is held; by default the films' centroid
    tool_position: Position | None = None
    reference_temperature: Temperature | None = None  # at which the clearances hold; by default the supply's

    @property
    def loads_by_mass(self) -> str | None:
        """The first key that makes the masses count as loads, if any."""
        return "operation.gravity" if self.gravity else "operation.acceleration" if self.acceleration else None

    @model_validator(mode="after")
    def _loaded_or_held(self) -> Self:
        if self.rotor_inertia or self.rotor_polar_inertia:
            self.require("rotor_mass", "rotor_inertia", reason="The rotor's other inertias need it.")
        if (self.rotor_polar_inertia or 0) > 2.0001 * (self.rotor_inertia or 0):
            raise KeyProblem("rotor_polar_inertia", "can be at most twice rotor_inertia, as for a thin disc.")
        for key, load in self.load:
            if load is not None and getattr(self.displacement, key) is not None:
                raise KeyProblem(f"load.{key}", f"{key} also has a displacement. Keep one of the two.")
        return self


class Dynamics(Table):
    max_frequency: Annotated[float, quantity(units.FREQUENCY, 0.1, 1e6)] | None = None
    max_speed: Annotated[float, quantity(units.SPEED, 0.1, 2e5)] | None = None  # to which the whirl threshold is sought
    force_step: Load | None = None
    duration: Time | None = None  # of the response to it
    part_damping_ratio: Annotated[float, Field(ge=0, le=0.2, strict=True)] = 0.002  # of the parts' own modes


class Circuit(Table):
    """One well-mixed tank that feeds all bearings and takes their oil back."""

    tank_volume: Annotated[float, quantity(units.VOLUME, 1e-6, 1e4)]
    loss: Annotated[float, quantity(units.CONDUCTANCE, 0, 1e8)]  # to the room
    heat_capacity: Annotated[float, quantity(units.HEAT_CAPACITY, 0, 1e12)] = (
        0.0  # of the metal that warms with the oil
    )
    room_temperature: Temperature = ROOM_TEMPERATURE
    pump_efficiency: Annotated[float, Field(gt=0, le=1, strict=True)] = 1.0
    extra_heat: Power = 0.0  # such as that of a pump which the case does not have
    chiller_power: Power = 0.0
    allowed_rise: Annotated[float, quantity(units.RISE, 0, 150)] = 3.0  # of the tank above its start
    duration: Time = 3600.0

    def capacity(self, liquid: Liquid) -> float:
        """The heat that it stores for each kelvin."""
        return self.tank_volume * liquid.heat_per_kelvin + self.heat_capacity
