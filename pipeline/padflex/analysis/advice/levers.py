"""The inputs of a design that may be changed to meet a requirement. Its duty, the loads and the speed, may not."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from padflex.case import units
from padflex.case.libraries import fluids, materials
from padflex.case.lookup import written_values
from padflex.case.model import Case
from padflex.case.restrictors import Restrictor
from padflex.case.units.amounts import amount
from padflex.support.paths import dotted
from padflex.support.words import joined

# For each dimension that sizes a restrictor: the power of the clearance that keeps its pressure ratio.
_WITH_THE_CLEARANCE = {"length": -3.0, "diameter": 1.5, "flow": 3.0}
_STIFFENING_DIMENSIONS = (
    *("thickness", "flange_thickness", "outer_diameter", "seat_diameter", "socket_diameter", "stem_diameter"),
    *("top", "wall", "keeper", "height", "web"),
)


class Setting(NamedTuple):
    """An input at a value that can be ordered or made."""

    step: float  # the logarithm of that value over the case's own
    words: str
    values: dict[str, Any]  # as `--set` takes them


class Lever(Protocol):
    """One input, or several like ones that move together."""

    @property
    def name(self) -> str:
        """In words."""

    @property
    def reach(self) -> float:
        """The greatest step that is still the same design."""

    def at(self, step: float) -> Setting | None:
        """The nearest one that goes at least so far; None if there is none."""


def _rounded(number: float, upward: bool) -> float:
    """To two digits, and to half of the second one where a whole one would be over 4 %."""
    unit = 10 ** (math.floor(math.log10(number)) - 1)
    unit *= 0.5 if number < 25 * unit else 1
    count = math.ceil(number / unit - 1e-9) if upward else math.floor(number / unit + 1e-9)
    return float(f"{count * unit:.6g}")


@dataclass(frozen=True)
class Scaled:
    """Numbers that change by one factor. Its `followers` change by a power of that."""

    name: str
    phrase: str  # with {} for the new value
    written: Mapping[str, Any]  # by key
    reach: float = math.log(3)
    followers: Mapping[str, tuple[Any, float]] = field(default_factory=dict)  # the written value, and the power

    @staticmethod
    def _times(key: str, value: Any, factor: float, is_coarse: bool) -> tuple[Any, float]:
        """The new value as a case takes it, and the factor that it has once it is rounded."""
        si, unit = amount(key, value)
        old = unit.number(si)
        new = _rounded(old * factor, factor > 1) if is_coarse else float(f"{old * factor:.3g}")
        return unit.written(new * unit.factor), new / old

    def at(self, step: float) -> Setting:
        scaled = {key: self._times(key, value, math.exp(step), True) for key, value in self.written.items()}
        values = {key: value for key, (value, _) in scaled.items()}
        words = self.phrase.format(joined(list(dict.fromkeys(map(str, values.values())))))
        factor = next(iter(scaled.values()))[1]
        values |= {key: self._times(key, own, factor**power, False)[0] for key, (own, power) in self.followers.items()}
        return Setting(math.log(factor), words, values)


@dataclass(frozen=True)
class Chosen:
    """An entry of a library, by the logarithm of one of its constants over that of the case's own."""

    name: str
    phrase: str
    key: str
    steps: Mapping[str, float]
    reach: float = math.log(10)

    def at(self, step: float) -> Setting | None:
        """Beyond the last entry, it is that one."""
        sizes = {name: own * math.copysign(1, step) for name, own in self.steps.items() if own * step > 0}
        far_enough = [name for name, size in sizes.items() if size >= abs(step) - 1e-9]
        if not sizes:
            return None
        name = min(far_enough, key=sizes.__getitem__) if far_enough else max(sizes, key=sizes.__getitem__)
        return Setting(self.steps[name], self.phrase.format(name), {self.key: name})


def _given(case: Case, keys: Sequence[str]) -> dict[str, Any]:
    """Those of some keys that the case gives a number above zero, each with its value as it is written."""
    found = {single: value for key in keys for single, value, _ in written_values(case, key)}
    return {key: own for key, own in found.items() if isinstance(own, str | int | float) and amount(key, own)[0] > 0}


def _scaled(case: Case, name: str, phrase: str, keys: Sequence[str], reach: float = 3) -> Iterator[Lever]:
    if written := _given(case, keys):
        yield Scaled(name, phrase, written, math.log(reach))


class _Group(NamedTuple):
    """The bearings of one kind."""

    keys: list[str]
    where: str  # such as " in front and rear"; empty where they are all
    restrictors: list[Restrictor]

    def each(self, key: str) -> list[str]:
        return [f"{own}.{key}" for own in self.keys]


def _groups(case: Case) -> Iterator[_Group]:
    names: dict[str, list[str]] = {}
    for name, table in case.tables["bearings"].items():
        names.setdefault(table["kind"], []).append(name)
    for kind, own in names.items():
        where = f" in {joined(own)}" if len(own) < 4 else f" in each {kind.replace('_', ' ')}"
        restrictors = [each for table in case.bearings.values() if table.kind == kind for each in table.restrictors]
        yield _Group([dotted("bearings", name) for name in own], where * (len(names) > 1), restrictors)


def _supply(case: Case) -> Iterator[Lever]:
    bearings = [key for group in _groups(case) for key in group.keys]
    keys = [f"{bearing}.{key}" for bearing in bearings for key in ("supply_pressure", "restrictor.supply_pressure")]
    yield from _scaled(case, "the supply pressure", "a supply of {}", keys)
    for name in case.pumps:
        keys = [f"{dotted('pumps', name)}.flow"]
        yield from _scaled(case, f"the flow of pump {name}", f"a flow of {{}} from pump {name}", keys)


def _clearance(case: Case) -> Iterator[Lever]:
    """Alone, and with restrictors that keep their pressure ratio."""
    for group in _groups(case):
        clearances = _given(case, group.each("clearance"))
        phrase = f"a clearance of {{}}{group.where}"
        yield Scaled(f"the clearance{group.where}", phrase, clearances, math.log(2))
        sized = {
            own.sized for own in group.restrictors if own.kind in ("capillary", "slot", "orifice", "constant_flow")
        }
        followers = {
            key: (value, _WITH_THE_CLEARANCE[dimension])
            for dimension in (sized if len(sized) == 1 else ())
            for key, value in _given(case, group.each(f"restrictor.{dimension}")).items()
        }
        if followers:
            name = f"the clearance{group.where}, with restrictors to suit"
            yield Scaled(name, f"{phrase} with restrictors to suit", clearances, math.log(2), followers)


def _restrictors(case: Case) -> Iterator[Lever]:
    for group in _groups(case):
        keys = {f"restrictor.{own.sized}": f"restrictor {own.sized}" for own in group.restrictors[:1] if own.sized}
        keys |= {"restrictor.pressure_ratio": "pressure ratio", "hole_diameter": "hole diameter"}
        keys |= {"porous.permeability": "permeability"}
        for key, words in keys.items():
            yield from _scaled(case, f"the {words}{group.where}", f"a {words} of {{}}{group.where}", group.each(key), 5)


def _stored_fluid(case: Case) -> Iterator[Lever]:
    for group in _groups(case):
        for key in ("groove_depth", "pocket.depth", "line_volume"):
            words = key.replace("_", " ").replace(".", " ")
            yield from _scaled(case, f"the {words}{group.where}", f"a {words} of {{}}{group.where}", group.each(key), 5)


def _oil(case: Case) -> Iterator[Lever]:
    if case.fluid.kind != "liquid":
        return
    written = case.tables["fluid"]
    if case.fluid.heats and "viscosity_points" not in written:
        if case.fluid.name != "water":
            grades = {name: _at_40_degrees(name) for name in fluids.LIBRARY if name.startswith("ISO VG")}
            steps = {name: math.log(own / _at_40_degrees(str(case.fluid.name))) for name, own in grades.items()}
            yield Chosen(
                "the oil", "{} oil", "fluid.name", {name: own for name, own in steps.items() if abs(own) > 0.1}
            )
    elif case.fluid.heats:
        factor = {"fluid.viscosity_factor": case.fluid.viscosity_factor}
        yield Scaled("the viscosity", "a viscosity_factor of {}", factor, math.log(10))
    else:
        yield from _scaled(case, "the viscosity", "a viscosity of {}", ["fluid.viscosity"], 10)


def _at_40_degrees(oil: str) -> float:
    return units.split(fluids.LIBRARY[oil]["viscosity_points"][0]["viscosity"])[0]


def _parts(case: Case) -> Iterator[Lever]:
    for name, part in case.parts.items():
        path = dotted("parts", name)
        moduli = {each: materials.Material.model_validate(each).youngs_modulus for each in materials.LIBRARY}
        steps = {each: math.log(own / part.material.youngs_modulus) for each, own in moduli.items()}
        stiffer = {each: own for each, own in steps.items() if own > 0.05}
        yield Chosen(f"the material of {name}", f"{{}} for {name}", f"{path}.material", stiffer)
        for key in (key for key in part.dimensions if key in _STIFFENING_DIMENSIONS):
            yield from _scaled(
                case, f"the {key} of {name}", f"{{}} for the {key} of {name}", [f"{path}.dimensions.{key}"]
            )
    for name in case.bolts:
        for key in ("preload", "torque"):
            keys = [f"{dotted('bolts', name)}.{key}"]
            yield from _scaled(case, f"the {key} of bolts {name}", f"a {key} of {{}} on bolts {name}", keys, 2)


def _chiller(case: Case) -> Iterator[Lever]:
    if case.circuit:
        yield from _scaled(case, "the chiller's power", "a chiller of {}", ["circuit.chiller_power"], 10)
        yield from _scaled(case, "the tank's volume", "a tank of {}", ["circuit.tank_volume"], 10)


def _accumulators(case: Case) -> Iterator[Lever]:
    keys = [f"{dotted('pumps', name)}.accumulator.volume" for name in case.pumps]
    yield from _scaled(case, "the accumulator's volume", "an accumulator of {}", keys, 20)


_OF_THE_FILM = (_supply, _clearance, _restrictors)
# What is worth a solve for each requirement.
_LEVERS = {
    "min_clearance": (*_OF_THE_FILM, _oil, _parts, _chiller),
    "min_stiffness": (*_OF_THE_FILM, _oil, _parts, _chiller),
    "min_stiffness_share": (*_OF_THE_FILM, _parts),
    "min_load_capacity": (*_OF_THE_FILM, _parts),
    "max_flow": (*_OF_THE_FILM, _oil, _chiller),
    "max_power": (*_OF_THE_FILM, _oil),
    "max_temperature_rise": (*_OF_THE_FILM, _oil),
    "max_stress": (_supply, _parts),
    "min_safety_factor": (_supply, _parts),
    "max_error_motion": _OF_THE_FILM,
    "min_damping_ratio": (*_OF_THE_FILM, _oil, _stored_fluid),
    "max_drift": (_supply, _clearance, _oil, _chiller),
    "min_hold_up_time": (_accumulators, _clearance, _restrictors, _oil),
}


def levers_for(case: Case, requirement: str) -> list[Lever]:
    """Those that may move a requirement, which is named by its key."""
    return [lever for levers_of in _LEVERS[requirement] for lever in levers_of(case)]
