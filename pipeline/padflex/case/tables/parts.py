"""The table of an elastic part."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from padflex.case import units
from padflex.case.libraries.materials import Material
from padflex.case.schema import AS_LIST, KeyProblem, Table, Temperature
from padflex.case.tables.contact import Contact
from padflex.case.tables.faces import Cooling, Support
from padflex.case.tables.placing import Move, Turn

MESH_SUFFIXES = (".msh", ".inp", ".bdf", ".nas", ".dat", ".fem", ".vtu")
CAD_SUFFIXES = (".step", ".stp", ".brep")
SUFFIXES = (".geo", *CAD_SUFFIXES, *MESH_SUFFIXES)
# W/(m^2 K). Cooper, Mikic and Yovanovich's law gives about this for ground steel under 2 MPa.
USUAL_SEAT_HEAT_TRANSFER = 1e4


def _length_unit(unit: object) -> float:
    size = units.scale(unit, "m") if isinstance(unit, str) and len(unit) < 80 else None
    if size is None:
        raise ValueError('must be a unit of length, such as "mm", "m" or "inch".')
    return size


def _solid(name: object) -> str:
    if isinstance(name, bool) or not isinstance(name, str | int):
        raise ValueError("must be a solid's name in quotes, or its number from 1.")
    return str(name)


SolidName = Annotated[str, BeforeValidator(_solid)]


class Fit(Contact):
    """Two bodies of one part, of which one is pressed into the other. By default the interference is as drawn."""

    bodies: tuple[SolidName, ...]

    @model_validator(mode="after")
    def _has_two_bodies(self) -> Self:
        if len(self.bodies) != 2 or len(set(self.pair)) != 2:
            raise KeyProblem("bodies", 'must name two bodies, as in ["liner", "shell"].')
        return self

    @property
    def pair(self) -> tuple[str, str]:
        return self.bodies[0].strip().lower(), self.bodies[1].strip().lower()


class Part(Table):
    geometry: str
    solids: Annotated[tuple[SolidName, ...], AS_LIST] = ()  # of a CAD file; by default all
    bearings: tuple[str, ...] = ()
    material: Material
    bodies: dict[str, Material] = Field(default_factory=dict)  # named volumes that are of another material
    held: Annotated[tuple[Support, ...], AS_LIST] = Field(default_factory=lambda: (Support(),), min_length=1)
    fits: Annotated[tuple[Fit, ...], AS_LIST] = ()
    finished_after_assembly: bool = False  # its films' faces are made once its bolts are tight and its fits pressed in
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

    @property
    def is_cad_file(self) -> bool:
        return self.geometry.lower().endswith(CAD_SUFFIXES)

    @property
    def is_drawn_upright(self) -> bool:
        """Whether it is drawn for a film that pushes along z, and is then turned as its film is."""
        return not self.is_own_file and self.geometry not in ("carriage", "keeper", "rail")

    @property
    def keeps_own_growth(self) -> bool:
        """Whether its seat grows with it even where a frame carries it."""
        return self.held_grows and "held_grows" in self.model_fields_set

    @property
    def host(self) -> str | None:
        """The part on which it is mounted."""
        return self.held[0].on

    @property
    def has_a_contact_seat(self) -> bool:
        return any(support.kind == "contact" for support in self.held)

    @property
    def seat_heat_transfer(self) -> float:
        """Through the held faces that are no contact seat, in W/(m^2 K). By default a ball or a pivot passes none."""
        support = next((each for each in self.held if each.kind != "contact"), None)
        if not support:
            return 0.0
        if support.heat_transfer is not None:
            return support.heat_transfer
        return 0.0 if support.floats else USUAL_SEAT_HEAT_TRANSFER

    @property
    def materials(self) -> dict[str, Material]:
        """By their keys in its table."""
        return {"material": self.material} | {f"bodies.{body}": own for body, own in self.bodies.items()}

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if not self.is_own_file and self.length_unit != 1e-3:
            self.forbid("length_unit", reason="is for geometry files; a built-in part needs none.")
        if not self.is_own_file:
            self.forbid("turn", "move", reason="is for geometry files; a built-in part is drawn in its place.")
        if not self.is_cad_file:
            self.forbid("solids", reason="picks from a STEP or BREP file.")
        if self.temperature:
            self.forbid("cooling", reason="has no effect on a part whose temperature is given.")
        if len(self.held) > 1 and any(support.floats for support in self.held):
            raise KeyProblem("held", "a ball, a pivot or a free part takes no other support. Keep one.")
        if len({support.on for support in self.held}) > 1:
            raise KeyProblem("held.on", "must name the same part for all its supports.")
        if len({frozenset(fit.pair) for fit in self.fits}) < len(self.fits):
            raise KeyProblem("fits", "names one pair of bodies twice. Keep one.")
        if len({support.heat_transfer for support in self.held if support.kind != "contact"}) > 1:
            raise KeyProblem("held.heat_transfer", "must be the same for all its supports.")
        if len(set(self.bearings)) < len(self.bearings):
            raise KeyProblem("bearings", "must name each film that the part faces, once.")
        return self
