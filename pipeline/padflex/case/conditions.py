"""Further states of the same machine, in which its requirements must hold too."""

import re
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, Protocol, Self

from pydantic import Field, field_validator, model_validator

from padflex.case.bearings.kinds import Bearing
from padflex.case.overrides import split_key
from padflex.case.schema import KeyProblem, Table
from padflex.case.tables.fluids import Gas, Liquid
from padflex.case.tables.requirements import TIMELINE_REQUIREMENTS, Requirements
from padflex.errors import suggest
from padflex.support.paths import dotted

# A verdict also names these, beside the case's own conditions.
AS_WRITTEN = "as written"
TIMELINE = "timeline"
WARMED_UP = "warmed up"  # at the end of the warm-up of its [circuit]
MOST_CONDITIONS = 32

_NAMED = ("bearings", "parts", "loads", "pumps")
# What a condition may set. These are matched against a key with "*" for its name, and with no numbers of entries.
_OF_THE_STATE = (
    r"operation\.(speed|gravity|tool_position|rotor_\w+|(velocity|travel|acceleration|load|displacement)(\.\w+)?)",
    r"loads\.\*\.(?!part$).*",
    r"bearings\.\*\.(supply_pressure|vacuum_pressure|blocked_holes|restrictor\.(supply_pressure|flow|blocked))",
    r"pumps\.\*\.flow",
    r"fluid\.(temperature|viscosity|viscosity_factor|ambient_pressure)",
    r"frame\.temperature",
    r"parts\.\*\.(temperature|cooling\.(temperature|heat_transfer))",
)
_CHANGES_THE_MACHINE = (
    "is not for a condition, which is the same machine in another state. It may set the speed, the travel, loads and "
    "masses, supply pressures, a pump's flow, the oil's temperature or viscosity, and the cooling. Compare machines "
    "with `padflex sweep`."
)


def _single_values(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not (isinstance(value, dict) and value):
        yield key, value
        return
    for name, own in value.items():
        yield from _single_values(dotted(key, name), own)


class OperatingCondition(Table):
    """The machine with some values `set`. Its `requirements` replace the case's, one by one."""

    set: dict[str, Any] = Field(default_factory=dict)
    requirements: dict[str, Any] = Field(default_factory=dict)  # `Case.in_condition` reads them, with the case's

    @field_validator("set")
    @classmethod
    def _by_dotted_keys(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {single: own for key, value in values.items() for single, own in _single_values(key, value)}

    @model_validator(mode="after")
    def _is_steady(self) -> Self:
        for key in TIMELINE_REQUIREMENTS:
            if key in Requirements.expand(self.requirements):
                fault = "is for the timeline, and a condition is a steady state. Move it to [requirements]."
                raise KeyProblem(f"requirements.{key}", fault)
        return self


def check_names(names: Collection[str]) -> None:
    """Raises KeyProblem."""
    if len(names) > MOST_CONDITIONS:
        raise KeyProblem("conditions", f"must hold at most {MOST_CONDITIONS}. Use `padflex sweep` for more.")
    for name in names:
        if name in (AS_WRITTEN, TIMELINE, WARMED_UP, ""):
            raise KeyProblem(dotted("conditions", name), "is a name that the verdict keeps for itself. Choose another.")


class Machine(Protocol):
    """What the check of a setting needs of its case."""

    @property
    def fluid(self) -> Liquid | Gas: ...

    @property
    def bearings(self) -> Mapping[str, Bearing]: ...

    @property
    def loads(self) -> Collection[str]: ...

    @property
    def pumps(self) -> Collection[str]: ...


def check_setting(key: str, case: Machine) -> None:
    """Raises ValueError for a key that a condition may not set, or that would have no effect."""
    group, *steps = split_key(key) or [""]
    name = steps.pop(0) if group in _NAMED and steps else None
    pattern = ".".join([group, *["*"] * (name is not None), *(step for step in steps if not step.isdecimal())])
    if not any(re.fullmatch(allowed, pattern) for allowed in _OF_THE_STATE):
        usual = ("operation.speed", "operation.travel", "fluid.temperature", "bearings.*.supply_pressure")
        meant = [each for each in usual if each.endswith(f".{key}")] or get_close_matches(key, usual, 1, 0.85)
        raise ValueError(f'unknown key. Did you mean "{meant[0]}"?' if meant else _CHANGES_THE_MACHINE)
    known = {"loads": case.loads, "pumps": case.pumps}.get(group)
    if known is not None and name not in known and not (name == "*" and known):
        raise ValueError(f'there is no "{name}". {suggest(str(name), known)} Give it in the case, even as zero.')
    if group == "bearings" and any(
        own.kind == "compensator" and name in ("*", each) for each, own in case.bearings.items()
    ):
        raise ValueError("a compensator's spring is made for its supply. Name the other bearings one by one.")
    if pattern == "fluid.temperature" and case.fluid.kind == "liquid" and not case.fluid.heats:
        raise ValueError("has no effect on a fluid of one viscosity. Set fluid.viscosity, or name the oil.")
