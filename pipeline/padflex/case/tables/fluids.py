"""The fluid of a case."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from padflex.case import units
from padflex.case.libraries.fluids import AIR_SUTHERLAND, library_fluid
from padflex.case.schema import Density, KeyProblem, Table, Temperature, quantity
from padflex.fluids.viscosity import astm_d341, exponential, from_saybolt
from padflex.support.arrays import Floats

ROOM_TEMPERATURE = 293.15
_GAS_PRANDTL = 0.71  # that of air. It is within 7 % of that of nitrogen, helium, argon and carbon dioxide.
Kelvins = TypeVar("Kelvins", float, Floats)
Viscosity = Annotated[float, quantity(units.VISCOSITY, 1e-6, 1e3)]


def _is_kinematic(value: object) -> bool:
    try:
        return units.is_kind(value, units.KINEMATIC_VISCOSITY)
    except ValueError:
        return False  # the key's own check words the fault


def _without_saybolt(table: Any) -> Any:
    """A table with a viscosity in Saybolt seconds rewritten in cSt, at its temperature or else at 100 degF."""
    if not isinstance(table, dict):
        return table
    try:
        seconds, unit = units.split(str(table.get("viscosity")))
        temperature = units.to_si(table.get("temperature", "100 degF"), units.TEMPERATURE)
    except ValueError:
        return table  # the key's own check words the fault
    if unit.upper() not in ("SUS", "SSU"):
        return table
    if not 32 <= seconds <= 1e7:
        raise KeyProblem("viscosity", f'"{table["viscosity"]}" is off the Saybolt scale, which starts at 32 seconds.')
    return table | {"viscosity": units.Quantity.of(from_saybolt(seconds, temperature), units.KINEMATIC_VISCOSITY)}


class ViscosityPoint(Table):
    temperature: Temperature
    viscosity: Viscosity | None = None
    kinematic_viscosity: Annotated[float, quantity(units.KINEMATIC_VISCOSITY, 2.1e-7, 1)] | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        data = _without_saybolt(data)
        if isinstance(data, dict) and _is_kinematic(data.get("viscosity")):
            return {"kinematic_viscosity" if key == "viscosity" else key: value for key, value in data.items()}
        return data

    @model_validator(mode="after")
    def _given(self) -> Self:
        if self.kinematic_viscosity is None:
            self.require("viscosity", reason="Add it.")
        return self


class Liquid(Table):
    """Newtonian. With `viscosity` it is isothermal; with `viscosity_points` the heat balance is on."""

    kind: Literal["liquid"] = "liquid"
    name: str | None = None
    source: str | None = None
    viscosity: Viscosity | None = None
    viscosity_points: tuple[ViscosityPoint, ...] = ()
    viscosity_law: Literal["astm-d341", "exponential"] = "astm-d341"
    viscosity_factor: Annotated[float, Field(gt=0.01, lt=100, strict=True)] = 1.0  # a batch that is off its nominal
    temperature: Temperature | None = None  # of the supply
    density: Density
    specific_heat: Annotated[float, quantity(units.SPECIFIC_HEAT, 100, 2e4)]
    thermal_conductivity: Annotated[float, quantity(units.CONDUCTIVITY, 1e-3, 1e3)] = 0.13
    thermal_expansion: Annotated[float, quantity(units.EXPANSION, 0, 1.5e-3)] = 0.0  # of the volume, from 20 degC
    turbulence: Annotated[bool, Field(strict=True)] = True  # without it, all flow is laminar at any speed
    bulk_modulus: Annotated[float, quantity(units.MODULUS, 1e5, 1e15)] | None = None

    @classmethod
    def expand(cls, data: Any) -> Any:
        data = _without_saybolt(data)
        if not (isinstance(data, dict) and _is_kinematic(data.get("viscosity"))):
            return data
        try:
            density = units.to_si(data.get("density"), units.DENSITY)
        except ValueError:
            return data | {"viscosity": "1 Pa*s"}  # the density's own check words the fault
        if (kinematic := units.to_si(data["viscosity"], units.KINEMATIC_VISCOSITY)) <= 0:
            raise KeyProblem("viscosity", f'"{data["viscosity"]}" must be above zero.')
        return data | {"viscosity": units.Quantity.of(kinematic * abs(density), units.VISCOSITY)}

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if not self.viscosity_points:
            self.require("viscosity", reason='Give it, or a library name such as "ISO VG 10" and the temperature.')
            return self
        self.forbid("viscosity", reason="and viscosity_points both give the viscosity.")
        self.require("temperature", reason='Give that of the supply, such as "20 degC".')
        temperatures, viscosities = self._curve()
        pairs = list(zip(temperatures, viscosities))
        if len(pairs) < 2 or any(b[0] < a[0] + 1 or b[1] > a[1] for a, b in pairwise(pairs)):
            raise KeyProblem("viscosity_points", "needs two or more temperatures, with a viscosity that does not rise.")
        if self.viscosity_law == "astm-d341" and viscosities[-1] < 2.1e-7 * self.density:
            raise KeyProblem("viscosity_law", 'ASTM D341 ends at 0.21 cSt. Use "exponential".')
        return self

    @property
    def heats(self) -> bool:
        return bool(self.viscosity_points)

    @property
    def heat_per_kelvin(self) -> float:
        """Of a unit of its volume."""
        return self.density * self.specific_heat

    def _density_at(self, temperature: Kelvins) -> Kelvins:
        return self.density * (1 - self.thermal_expansion * (temperature - ROOM_TEMPERATURE))

    def _curve(self) -> tuple[list[float], list[float]]:
        points = sorted(self.viscosity_points, key=lambda point: point.temperature)
        dynamic = [
            each.viscosity or (each.kinematic_viscosity or 0) * self._density_at(each.temperature) for each in points
        ]
        return [point.temperature for point in points], dynamic

    @property
    def heat_conductivity(self) -> float:
        return self.thermal_conductivity

    def viscosities(self, temperatures: Floats) -> Floats:
        """The dynamic viscosity at each of some temperatures."""
        if self.viscosity:
            return np.full(temperatures.shape, self.viscosity * self.viscosity_factor)
        known, dynamic = self._curve()
        if self.viscosity_law == "exponential":
            return self.viscosity_factor * exponential(known, dynamic, temperatures)
        kinematic = [value / self._density_at(temperature) for temperature, value in zip(known, dynamic)]
        return self.viscosity_factor * astm_d341(known, kinematic, temperatures) * self._density_at(temperatures)

    def viscosity_at(self, rise: float = 0.0) -> float:
        """The dynamic viscosity at some kelvin above the supply temperature."""
        return float(self.viscosities(np.array((self.temperature or ROOM_TEMPERATURE) + rise)))


class Gas(Table):
    """An ideal gas. `temperature` is that of its supply."""

    kind: Literal["gas"]
    name: str | None = None
    source: str | None = None
    viscosity: Viscosity
    viscosity_temperature: Temperature | None = None  # at which that holds; by default `temperature`
    sutherland_constant: Annotated[float, quantity(units.RISE, 0, 2000)] | None = None  # by default that of air
    gas_constant: Annotated[float, quantity(units.SPECIFIC_HEAT, 10, 1e4)]
    heat_capacity_ratio: Annotated[float, Field(gt=1, le=1.7, strict=True)] | None = None  # by default that of air
    temperature: Temperature = ROOM_TEMPERATURE
    ambient_pressure: Annotated[float, quantity(units.ABSOLUTE_PRESSURE, 100, 1e8)] = units.ATMOSPHERE

    @property
    def heats(self) -> bool:
        return False

    @property
    def heat_per_kelvin(self) -> float:
        """The model gives it no temperature rise."""
        return 0.0

    @property
    def specific_heat(self) -> float:
        """At constant pressure."""
        ratio = self.heat_capacity_ratio or 1.4
        return self.gas_constant * ratio / (ratio - 1)

    @property
    def heat_conductivity(self) -> float:
        return self.viscosity_at() * self.specific_heat / _GAS_PRANDTL

    def viscosities(self, temperatures: Kelvins) -> Kelvins:
        """By Sutherland's law."""
        known = self.viscosity_temperature or self.temperature
        constant = AIR_SUTHERLAND if self.sutherland_constant is None else self.sutherland_constant
        return self.viscosity * (temperatures / known) ** 1.5 * (known + constant) / (temperatures + constant)

    def viscosity_at(self) -> float:
        """At the temperature of the supply."""
        return self.viscosities(self.temperature)


def with_library(data: Any) -> Any:
    """Constants given beside a name replace the library's, and a single viscosity replaces its curve."""
    if not isinstance(data, dict):
        return data
    if isinstance(data.get("name"), str):
        try:
            entry = library_fluid(data["name"])
        except ValueError as error:
            raise KeyProblem("name", str(error)) from None
        if "viscosity" in data:
            entry.pop("viscosity_points", None)
            entry.pop("viscosity_temperature", None)
        data = entry | data | {"name": entry["name"]}
    return {"kind": "liquid"} | data


Fluid = Annotated[Annotated[Liquid | Gas, Field(discriminator="kind")], BeforeValidator(with_library)]
