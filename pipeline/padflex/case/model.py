"""A whole case: the fluid, the operating point, the bearings and the elastic parts."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from padflex.case import units
from padflex.case.drawings import SUFFIXES, Drawing, FileStore, Value, drawing_of
from padflex.case.faces import Cooling, Support
from padflex.case.fluids import ROOM_TEMPERATURE, Fluid
from padflex.case.gas_bearings import GasTable
from padflex.case.kinds import Bearing
from padflex.case.materials import Material
from padflex.case.operation import Circuit, Dynamics, Operation
from padflex.case.overrides import overridden
from padflex.case.placing import Move, Turn
from padflex.case.requirements import Requirements
from padflex.case.schema import AS_LIST, KeyProblem, Table, Temperature, validated
from padflex.case.text import read_toml
from padflex.errors import InputError, suggest

CASE_VERSION = 1
MOST_BEARINGS = 64


def _length_unit(unit: object) -> float:
    size = units.scale(unit, "m") if isinstance(unit, str) and len(unit) < 80 else None
    if size is None:
        raise ValueError('must be a unit of length, such as "mm", "m" or "inch".')
    return size


class Part(Table):
    geometry: str
    bearings: tuple[str, ...]
    material: Material
    bodies: dict[str, Material] = Field(default_factory=dict)  # named volumes that are of another material
    held: Annotated[tuple[Support, ...], AS_LIST] = Field(default_factory=lambda: (Support(),), min_length=1)
    held_grows: bool = True  # whether the support warms and grows with the part, or stays as it is
    cooling: Annotated[tuple[Cooling, ...], AS_LIST] = ()
    temperature: Temperature | None = None  # of the whole part, in place of the conduction solve
    dimensions: dict[str, Any] = Field(default_factory=dict)
    length_unit: Annotated[float, BeforeValidator(_length_unit)] = 1e-3
    turn: Turn | None = None
    move: Move | None = None

    @property
    def is_own_file(self) -> bool:
        return self.geometry.lower().endswith(SUFFIXES)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if not self.is_own_file and self.length_unit != 1e-3:
            self.forbid("length_unit", reason="is for geometry files; a built-in part needs none.")
        if not self.is_own_file:
            self.forbid("turn", "move", reason="is for geometry files; a built-in part is drawn in its place.")
        if self.temperature:
            self.forbid("cooling", reason="has no effect on a part whose temperature is given.")
        if not self.bearings or len(set(self.bearings)) < len(self.bearings):
            raise KeyProblem("bearings", "must name each film that the part faces, once.")
        return self


class Case(Table):
    """A checked case, frozen and in SI. Get one from `load_case` or `make_case`."""

    version: Annotated[int, Field(ge=1, le=CASE_VERSION, strict=True)] = CASE_VERSION
    title: str = ""
    fluid: Fluid
    operation: Operation = Field(default_factory=Operation)
    bearings: dict[str, Bearing]
    parts: dict[str, Part] = Field(default_factory=dict)
    dynamics: Dynamics | None = None
    circuit: Circuit | None = None
    requirements: Requirements | None = None

    _name: str = PrivateAttr()
    _tables: dict[str, Any] = PrivateAttr()
    _store: FileStore = PrivateAttr()
    _files: dict[str, bytes] = PrivateAttr()
    _drawings: dict[str, tuple[Drawing, dict[str, Value]]] = PrivateAttr()

    @model_validator(mode="after")
    def _connected(self) -> Self:
        if not 1 <= len(self.bearings) <= MOST_BEARINGS:
            raise KeyProblem("bearings", f"must hold from 1 to {MOST_BEARINGS} bearings.")
        for name, part in self.parts.items():
            for bearing in part.bearings:
                if bearing not in self.bearings:
                    message = f'there is no bearing "{bearing}". {suggest(bearing, self.bearings)}'
                    raise KeyProblem(f"parts.{name}.bearings", message)
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        gas = self.fluid.kind == "gas"
        for name, bearing in self.bearings.items():
            if isinstance(bearing, GasTable) != gas:
                raise KeyProblem(
                    f"bearings.{name}.kind", f'"{bearing.kind}" does not run on a {self.fluid.kind}. Check fluid.kind.'
                )
            others = (len(self.bearings) > 1, self.parts, self.dynamics, self.circuit, self.operation.rotor_mass)
            if bearing.kind == "compensator" and (any(others) or self.operation.speed or self.fluid.heats):
                raise KeyProblem(
                    f"bearings.{name}",
                    "a compensator's model is static and isothermal, and stands alone. Remove other bearings, parts, "
                    "speed, rotor_mass, dynamics and circuit, and give one viscosity.",
                )
        if gas:
            self.forbid("circuit", reason="is for a liquid.")
        if self.dynamics and self.dynamics.force_step and not self.operation.rotor_mass:
            raise KeyProblem("operation.rotor_mass", "is missing. dynamics.force_step needs it.")
        for name, part in self.parts.items():
            if part.cooling and not self.fluid.heats:
                raise KeyProblem(
                    f"parts.{name}.cooling",
                    'needs the heat balance. In place of the fluid\'s viscosity, give a name such as "ISO VG 10" and '
                    "a temperature.",
                )
            needs = (
                ["thermal_expansion"]
                if part.temperature
                else ["thermal_expansion", "thermal_conductivity"] * self.fluid.heats
            )
            for key, material in {
                "material": part.material,
                **{f"bodies.{b}": m for b, m in part.bodies.items()},
            }.items():
                for missing in (need for need in needs if getattr(material, need) is None):
                    raise KeyProblem(
                        f"parts.{name}.{key}.{missing}",
                        "is missing. A part that warms needs it: add it, or name a library material.",
                    )
        return self

    @property
    def reference_temperature(self) -> float:
        return self.operation.reference_temperature or self.fluid.temperature or ROOM_TEMPERATURE

    @property
    def name(self) -> str:
        """The file's path, as messages give it."""
        return self._name

    @property
    def tables(self) -> dict[str, Any]:
        """A copy of the case as it was written, overrides included."""
        return overridden(self._tables, {}, self._name)

    @property
    def files(self) -> dict[str, bytes]:
        """The content of the files that this case refers to, by their names in it."""
        return self._files

    def drawing(self, part: str) -> Drawing:
        return self._drawings[part][0]

    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """A new case with some values changed: `case.with_values({"bearings.main.clearance": "25 um"})`."""
        return _build(overridden(self._tables, values, self._name), self._name, self._store)

    def resolved(self) -> dict[str, Any]:
        """The case in SI, with defaults, library values and the dimensions that the bearings fix."""
        data = self.model_dump(mode="json", exclude_none=True)
        for name, (_, dimensions) in self._drawings.items():
            listed = {key: list(value) if isinstance(value, tuple) else value for key, value in dimensions.items()}
            data["parts"][name]["dimensions"] = listed
        return data


def _build(tables: dict[str, Any], name: str, store: FileStore) -> Case:
    if "study" in tables:
        raise InputError(f"{name}: is a study file, and a case file is needed here. Run it with `padflex run`.")
    store = store.branch()
    case = validated(Case, tables, name, context=store)
    case._name, case._tables, case._store, case._files, case._drawings = name, tables, store, store.used, {}
    for key, part in case.parts.items():
        bearings = [case.bearings[bearing] for bearing in part.bearings]
        try:
            case._drawings[key] = drawing_of(part.geometry, part.dimensions, part.length_unit, bearings, store)
        except KeyProblem as problem:
            raise InputError(f"{name}: parts.{key}.{problem.key}: {problem}") from None
    return case


def load_case(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case file. `overrides` maps dotted keys to values, as `--set` does."""
    tables = overridden(read_toml(Path(path)), overrides or {}, str(path))
    return _build(tables, str(path), FileStore(Path(path).absolute().parent))


def make_case(tables: Mapping[str, Any], folder: str | PathLike[str] = ".") -> Case:
    """A case from nested dicts shaped like a case file. Geometry files are looked for in `folder`."""
    return _build(overridden(tables, {}, "case"), "case", FileStore(Path(folder).absolute()))


def unpacked(tables: dict[str, Any], name: str, files: dict[str, bytes]) -> Case:
    """A case from its `tables`, `name` and `files`, with no use of the disk."""
    return _build(tables, name, FileStore(Path(), files))


def variant(nominal: Case, values: Mapping[str, Any]) -> Case:
    """A point of a study. Its clearances, and its gas's viscosity, hold at the nominal case's temperatures."""
    case, kept = nominal.with_values(values), {}
    if case.reference_temperature != nominal.reference_temperature and not case.operation.reference_temperature:
        kept["operation.reference_temperature"] = nominal.reference_temperature
    if case.fluid.kind == "gas" and nominal.fluid.kind == "gas" and case.fluid.temperature != nominal.fluid.temperature:
        kept["fluid.viscosity_temperature"] = case.fluid.viscosity_temperature or nominal.fluid.temperature
    return case.with_values({key: f"{kelvin - 273.15:.12g} degC" for key, kelvin in kept.items()}) if kept else case
