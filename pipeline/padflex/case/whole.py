"""The tables of a case together: the checks that span several, and what follows from them."""

import itertools
from collections.abc import Collection
from contextlib import suppress
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from padflex.case import units
from padflex.case.bearings.compensator import Compensator
from padflex.case.bearings.gas import GasTable
from padflex.case.bearings.kinds import Bearing
from padflex.case.bearings.pumps import Pump, check_joined_feeds, check_pumps
from padflex.case.conditions import OperatingCondition, check_names
from padflex.case.geometry.layouts import Neighbours
from padflex.case.overrides import ByKey
from padflex.case.schedule import Schedule
from padflex.case.schema import KeyProblem, Table
from padflex.case.tables.bolts import Bolts
from padflex.case.tables.components import ComponentTable
from padflex.case.tables.faces import Coordinates
from padflex.case.tables.fluids import ROOM_TEMPERATURE, Fluid
from padflex.case.tables.gas_flows import at_ambient
from padflex.case.tables.loads import MOST_LOADS, Frame, Placed, PlacedLoad
from padflex.case.tables.operation import Circuit, Dynamics, Operation
from padflex.case.tables.parts import Part
from padflex.case.tables.requirements import TIMELINE_REQUIREMENTS, Requirements
from padflex.case.tables.timeline import Timeline
from padflex.errors import suggest
from padflex.support.arrays import Floats
from padflex.support.paths import dotted
from padflex.surfaces import Motion

CASE_VERSION = 1
MOST_BEARINGS = 64
AT_ORIGIN = "operation.load"  # the name of the load that acts on the rotor at the origin


class CaseTables(Table):
    """All that a case file says. `Case` adds the files that it names, and the ways to change it."""

    version: Annotated[int, Field(ge=1, le=CASE_VERSION, strict=True)] = CASE_VERSION
    title: str = ""
    fluid: Fluid
    operation: Operation = Field(default_factory=Operation)
    bearings: dict[str, Bearing]
    parts: dict[str, Part] = Field(default_factory=dict)
    bolts: dict[str, Bolts] = Field(default_factory=dict)
    loads: dict[str, PlacedLoad] = Field(default_factory=dict)
    pumps: dict[str, Pump] = Field(default_factory=dict)
    components: dict[str, ComponentTable] = Field(default_factory=dict)
    frame: Frame | None = None
    dynamics: Dynamics | None = None
    circuit: Circuit | None = None
    timeline: Timeline | None = None
    requirements: Requirements | None = None
    conditions: dict[str, OperatingCondition] = Field(default_factory=dict)
    tolerances: ByKey = Field(default_factory=dict)  # of the drawing, as `tolerance` takes them

    @field_validator("requirements", mode="before")
    @classmethod
    def _flow_at_ambient(cls, wanted: Any, info: ValidationInfo) -> Any:
        if not isinstance(wanted, dict):
            return wanted
        return {key: at_ambient(value, info.data.get("fluid")) for key, value in wanted.items()}

    @model_validator(mode="after")
    def _conditions_are_named(self) -> Self:
        check_names(self.conditions)
        return self

    @model_validator(mode="after")
    def _connected(self) -> Self:
        if not 1 <= len(self.bearings) <= MOST_BEARINGS:
            raise KeyProblem("bearings", f"must hold from 1 to {MOST_BEARINGS} bearings.")
        for name, part in self.parts.items():
            for bearing in part.bearings:
                if bearing not in self.bearings:
                    message = f'there is no bearing "{bearing}". {suggest(bearing, self.bearings)}'
                    raise KeyProblem(f"parts.{name}.bearings", message)
                if self.bearings[bearing].kind == "compensator":
                    raise KeyProblem(f"parts.{name}.bearings", f'"{bearing}" is a compensator, which faces no part.')
            self._check_mount(name)
        for name, each in self.bearings.items():
            facing = [key for key, part in self.parts.items() if name in part.bearings and part.is_own_file]
            if (drawn := getattr(each, "drawn_in", None)) is not None and drawn not in facing:
                raise KeyProblem(
                    f"bearings.{name}.drawn_in",
                    f"must name a part from your own file that lists this bearing. {suggest(drawn, facing)}",
                )
        if len(self.loads) > MOST_LOADS:
            raise KeyProblem("loads", f"must hold at most {MOST_LOADS} loads.")
        for path, load in self.placed.items():
            if load.part is not None and load.part not in self.parts:
                hint = suggest(load.part, self.parts) if self.parts else "Remove it, for a point of the rigid rotor."
                raise KeyProblem(f"{path}.part", f'there is no part "{load.part}". {hint}')
        if (main := self.operation.main_load) not in (None, AT_ORIGIN, *self.loads):
            raise KeyProblem("operation.main_load", f'there is no load "{main}". {suggest(str(main), self.loads)}')
        return self

    @model_validator(mode="after")
    def _bolts_have_seats(self) -> Self:
        for name, bolts in self.bolts.items():
            if bolts.part not in self.parts:
                hint = suggest(bolts.part, self.parts) if self.parts else "Add it under [parts]."
                raise KeyProblem(f"bolts.{name}.part", f'there is no part "{bolts.part}". {hint}')
            if not self.parts[bolts.part].has_a_contact_seat:
                raise KeyProblem(
                    f"bolts.{name}.part", f'"{bolts.part}" has no seat to be drawn to. Hold it with kind = "contact".'
                )
        return self

    def _check_mount(self, name: str) -> None:
        chain = [name]
        while (host := self.parts[chain[-1]].host) is not None:
            if host not in self.parts:
                raise KeyProblem(
                    f"parts.{chain[-1]}.held.on", f'there is no part "{host}". {suggest(host, self.parts)}'
                )
            if host in chain:
                raise KeyProblem(f"parts.{name}.held.on", "leads round in a circle, so nothing carries it. Hold one.")
            chain.append(host)
        if not self.parts[name].bearings and all(part.host != name for part in self.parts.values()):
            raise KeyProblem(
                f"parts.{name}.bearings",
                "must name each film that the part faces, unless another part is held `on` it.",
            )

    @model_validator(mode="after")
    def _compensators_fit(self) -> Self:
        carried: list[str] = []
        for name, bearing in self.compensators.items():
            others = (len(self.bearings) > 1, self.parts, self.placed, self.frame, self.dynamics, self.circuit)
            running = (self.operation.rotor_mass, self.operation.loads_by_mass, self.motion, self.timeline)
            if not bearing.carries and any((*others, *running)):
                raise KeyProblem(
                    f"bearings.{name}",
                    "a compensator that carries no bearing is static, and stands alone. Name a journal in `carries`, "
                    "or remove other bearings, parts, loads, speed, rotor_mass, dynamics, timeline and circuit.",
                )
            if self.fluid.heats:
                raise KeyProblem(f"bearings.{name}", "a compensator's model is isothermal. Give one viscosity.")
            journals = [
                key for key, each in self.bearings.items() if each.radial_pattern and key not in self.compensators
            ]
            for journal in bearing.carries:
                if journal not in journals or journal in carried:
                    fault = (
                        "is carried twice." if journal in carried else f"is no journal. {suggest(journal, journals)}"
                    )
                    raise KeyProblem(f"bearings.{name}.carries", f'"{journal}" {fault}')
                carried.append(journal)
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        gas = self.fluid.kind == "gas"
        for name, bearing in self.bearings.items():
            if isinstance(bearing, GasTable) != gas:
                raise KeyProblem(
                    f"bearings.{name}.kind", f'"{bearing.kind}" does not run on a {self.fluid.kind}. Check fluid.kind.'
                )
            for travel, way in self.travels.items():
                if bearing.is_closed_by_travel(way):
                    raise KeyProblem(travel, f'would close the film of "{name}". It must lie along every film.')
            if bearing.fault_under_spin and (key := self._speed_key):
                raise KeyProblem(key, f'would close the film of "{name}", which {bearing.fault_under_spin}')
        if gas:
            self.forbid("circuit", "pumps", reason="is for a liquid.")
        if not any(getattr(bearing, "drawn_in", None) for bearing in self.bearings.values()):
            self.check_feeds()
        if self.dynamics and self.dynamics.force_step and not (self.operation.rotor_mass or self.has_own_inertia):
            raise KeyProblem("operation.rotor_mass", "is missing. dynamics.force_step needs it.")
        return self

    @model_validator(mode="after")
    def _can_travel(self) -> Self:
        if (travel := self.travel) is None:
            return self
        way = travel / np.linalg.norm(travel) if travel.any() else self.travel_axis
        for name, bearing in self.bearings.items():
            if bearing.is_closed_by_travel(way) and (
                travel.any() or not isinstance(self.operation.travel, Coordinates)
            ):
                fault = f'would close the film of "{name}". It must lie along every film, as in {{ y = "200 mm" }}.'
                raise KeyProblem("operation.travel", fault)
            if bearing.travels != self.has_travelling_films:
                fault = "the other recesses are in the rotor. For operation.travel, all must be on one side."
                raise KeyProblem(f"bearings.{name}.recess_in", fault)
        return self

    @model_validator(mode="after")
    def _parts_can_warm(self) -> Self:
        cooled = [f"parts.{name}.cooling" for name, part in self.parts.items() if part.cooling]
        cooled += ["frame.cooling"] * bool(self.frame and self.frame.cooling)
        if cooled and self.fluid.kind == "liquid" and not self.heats:
            raise KeyProblem(
                cooled[0],
                'needs the heat balance. In place of the fluid\'s viscosity, give a name such as "ISO VG 10" and a '
                "temperature.",
            )
        for name, part in self.parts.items():
            conducts = bool(cooled or self.heats) and not part.temperature
            needs = ["thermal_expansion"] * bool(conducts or part.temperature) + ["thermal_conductivity"] * conducts
            needs += ["density", "specific_heat"] * bool(conducts and self.timeline)
            for (key, material), need in itertools.product(part.materials.items(), needs):
                if getattr(material, need) is None:
                    when = " in a timeline" * (need in ("density", "specific_heat"))
                    raise KeyProblem(
                        f"parts.{name}.{key}.{need}",
                        f"is missing. A part that warms{when} needs it: add it, or name a library material.",
                    )
        if self.timeline and self.frame and self.frame.cooling:
            if not self.frame.mass:
                raise KeyProblem("frame.mass", "is missing. A frame that warms in a timeline needs it. Add it.")
            if not self.frame.material.specific_heat:
                raise KeyProblem("frame.material.specific_heat", "is missing. Add it, or name a library material.")
        return self

    @model_validator(mode="after")
    def _timeline_fits(self) -> Self:
        for key in TIMELINE_REQUIREMENTS if self.requirements and not self.timeline else ():
            if getattr(self.requirements, key):
                raise KeyProblem(f"requirements.{key}", "needs a [timeline]. Add one, or remove this.")
        is_seated = self.timeline and self.timeline.start == "seated"
        if is_seated and not any(bearing.contact_gap for bearing in self.bearings.values()):
            raise KeyProblem(
                f"bearings.{next(iter(self.bearings))}.contact_gap",
                'is missing. A seated start needs the gap at which the lands carry, such as "3 um".',
            )
        return self

    @model_validator(mode="after")
    def _edges_can_be_joined(self) -> Self:
        for name, bearing in self.bearings.items():
            if not bearing.joined_edges:
                continue
            key = f"bearings.{name}"
            if self.fluid.kind == "gas":
                raise KeyProblem(f"{key}.edges", "a duct is for a liquid. A gas film's edge may be sealed.")
            if not all(film.periodic for film in bearing.films()):
                raise KeyProblem(f"{key}.edges", "only the edge of a film that goes all the way around takes a duct.")
            if any(restrictor.pressure_ratio for restrictor in bearing.restrictors):
                fault = "a pressure_ratio cannot size it, as its film drains into another. Give its dimensions."
                raise KeyProblem(f"{key}.restrictor", fault)
        return self

    @property
    def _speed_key(self) -> str | None:
        """The first key by which the rotor turns, if any."""
        speeds = {
            "operation.speed": self.operation.speed,
            "dynamics.max_speed": self.dynamics and self.dynamics.max_speed,
            "requirements.load_capacity_speed": self.requirements and self.requirements.load_capacity_speed,
        }
        for where, _, value in self.timeline.settings(r"operation\.speed") if self.timeline else ():
            with suppress(ValueError):  # the timeline's own check words that fault
                speeds[where] = units.to_si(value, units.SPEED)
        return next((key for key, speed in speeds.items() if speed), None)

    @property
    def turns(self) -> bool:
        """Whether the rotor turns in any state that the case asks about."""
        return self._speed_key is not None

    @property
    def heats(self) -> bool:
        """Whether the heat balance is on.

        It is for a liquid with a viscosity curve. It is for a gas that slides past parts, or has cooled ones, if their
        materials tell how they conduct and grow.
        """
        if self.fluid.kind == "liquid":
            return self.fluid.heats
        parts = self.parts.values()
        materials = [own for part in parts if not part.temperature for own in part.materials.values()]
        are_known = all(own.thermal_conductivity and own.thermal_expansion is not None for own in materials)
        is_cooled = any(part.cooling for part in parts) or (self.frame and self.frame.cooling)
        return bool(parts and are_known and (self.turns or self.travels or is_cooled))

    @property
    def has_no_heat_sink(self) -> bool:
        """Whether it runs on gas, which carries next to no heat, and does not say where else the heat goes."""
        is_cooled = self.frame or any(part.cooling or part.temperature for part in self.parts.values())
        return self.fluid.kind == "gas" and self.heats and not is_cooled

    def check_feeds(self) -> None:
        """Once the number of each bearing's recesses is known. Raises KeyProblem."""
        check_pumps(self.pumps, self.bearings)
        check_joined_feeds(self.bearings)
        if self.timeline:
            Schedule(self)

    def hosts_of(self, part: str) -> list[str]:
        """The part on which one is mounted, then the part on which that is, and so on."""
        host = self.parts[part].host
        return [] if host is None else [host, *self.hosts_of(host)]

    def bolts_of(self, part: str) -> dict[str, Bolts]:
        return {name: bolts for name, bolts in self.bolts.items() if bolts.part == part}

    def neighbours_of(self, part: str) -> Neighbours:
        """What a built-in part is drawn around, beside its own films."""
        bearings = [self.bearings[name] for name in self.bearings_on(self.root_of(part))]
        return Neighbours(bearings, list(self.bolts_of(part).values()))

    def root_of(self, part: str) -> str:
        """The part that carries it and sits on no other; or itself."""
        return [part, *self.hosts_of(part)][-1]

    def bearings_on(self, part: str) -> list[str]:
        """Those that face a part, or a part that it carries."""
        carried = [name for name in self.parts if part in (name, *self.hosts_of(name))]
        return [bearing for name in carried for bearing in self.parts[name].bearings]

    @property
    def placed(self) -> dict[str, Placed]:
        """The loads and the user's components, by their paths in a result."""
        loads: dict[str, Placed] = {dotted("loads", name): load for name, load in self.loads.items()}
        return loads | {dotted("components", name): table for name, table in self.components.items()}

    @property
    def compensators(self) -> dict[str, Compensator]:
        return {name: bearing for name, bearing in self.bearings.items() if bearing.kind == "compensator"}

    @property
    def motion(self) -> Motion:
        return Motion(self.operation.speed, tuple(value for _, value in self.operation.velocity))

    @property
    def standstill(self) -> dict[str, str]:
        """The values that bring it to rest."""
        values = {f"operation.velocity.{axis}": "0 m/s" for axis, speed in self.operation.velocity if speed}
        return values | ({"operation.speed": "0 rpm"} if self.operation.speed else {})

    @property
    def travels(self) -> dict[str, Floats]:
        """The unit vectors along which the rotor travels, by the key that says so."""
        ways = {"operation.velocity": np.array(self.motion.velocity)}
        if self.operation.acceleration:
            ways["operation.acceleration"] = self.operation.acceleration.vector
        for where, key, value in self.timeline.settings(r"operation\.velocity\.[xyz]") if self.timeline else ():
            if not ways["operation.velocity"].any():
                with suppress(ValueError):
                    ways[where] = np.eye(3)["xyz".index(key[-1])] * units.to_si(value, units.VELOCITY)
        return {key: way / np.linalg.norm(way) for key, way in ways.items() if way.any()}

    @property
    def travel_axis(self) -> Floats:
        """That along which a plain length of travel counts: the length of the first flat film, or else z."""
        planes = (bearing.plane for bearing in self.bearings.values())
        return next((np.array(plane.frame[0]) for plane in planes if plane), np.eye(3)[2])

    @property
    def travel(self) -> Floats | None:
        """How far the rotor has travelled from where it is drawn; None where the case does not say."""
        travel = self.operation.travel
        if travel is None:
            return None
        return np.array(travel.point) if isinstance(travel, Coordinates) else travel * self.travel_axis

    @property
    def has_travelling_films(self) -> bool:
        """Whether its films travel with the rotor, over the stator. If not, the rotor travels over them."""
        return any(bearing.travels for bearing in self.bearings.values())

    def at_travel(self, length: float) -> Self:
        """Its steady state alone, with the outlines that it has read, at a place along its `travel_axis`."""
        operation = self.operation.model_copy(update={"travel": length})
        return self.model_copy(update={"operation": operation, "dynamics": None, "timeline": None, "conditions": {}})

    @property
    def floats(self) -> bool:
        """Whether every coordinate that the bearings carry is solved for."""
        free = any(part.held[0].kind == "free" for part in self.parts.values())
        return bool(self.loads or self.operation.loads_by_mass or free)

    @property
    def runs_on_its_own_mass(self) -> bool:
        """Whether it moves, and only the parts' densities tell the mass that floats."""
        dense = all(part.material.density for part in self.parts.values())
        return bool(self.motion and self.floats and dense and not self.operation.rotor_mass)

    @property
    def has_own_inertia(self) -> bool:
        """Whether the modes are wanted, with the masses of the loads and the parts."""
        wanted = self.requirements or Requirements()
        asked = self.dynamics or wanted.min_damping_ratio or (wanted.max_error_motion and self.runs_on_its_own_mass)
        return bool(any(load.mass or load.unbalance for load in self.loads.values()) or (asked and self.floats))

    def main_load_among(self, on_rotor: Collection[str]) -> str | None:
        """The load under [loads] at which stiffness and load capacity are judged; None for the rotor's origin.

        It is the one that `operation.main_load` names, or else one of those that are `on_rotor`: the first with a
        force; or `operation.load`, if that has a force; or the first gauge, mass or moment, in that order.
        """
        if (named := self.operation.main_load) is not None:
            return named if named in self.loads else None
        loads = {name: load for name, load in self.loads.items() if name in on_rotor}
        if forces := [name for name, load in loads.items() if load.wrench[:3].any()]:
            return forces[0]
        if any(getattr(self.operation.load, axis) for axis in "xyz"):
            return None
        return min(loads, key=lambda name: (loads[name].wrench.any(), bool(loads[name].mass)), default=None)

    @property
    def main_load(self) -> str | None:
        """The main load if all loads are on the rotor. Only a part's mesh tells on which side of the films it is."""
        return self.main_load_among(self.loads)

    @property
    def reference_temperature(self) -> float:
        return self.operation.reference_temperature or self.fluid.temperature or ROOM_TEMPERATURE
