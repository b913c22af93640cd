"""The values that a timeline changes, each against time, and the case as it stands at any time."""

import bisect
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

from pydantic import BaseModel

from padflex.case.bearings.kinds import Bearing
from padflex.case.bearings.pumps import Pump
from padflex.case.overrides import split_key
from padflex.case.schema import KeyProblem, QuantityReader, made_of, quantity_in
from padflex.case.tables.fluids import Gas, Liquid
from padflex.case.tables.operation import Circuit
from padflex.case.tables.timeline import Timeline
from padflex.errors import suggest

Path = tuple[str | int, ...]  # from a case to one of its values
# These are matched against a path with "*" for each name and number in it.
_SUPPLIES = r"pumps\.\*\.flow|bearings\.\*\.(restrictor\.\*\.)?supply_pressure|bearings\.\*\.restrictor\.\*\.flow"
_MAY_CHANGE = "|".join(
    (
        _SUPPLIES,
        r"operation\.(speed|(velocity|acceleration|load|displacement)\.\w+)",
        r"loads\.\*\.(force|moment)\.\w+",
        r"bearings\.\*\.restrictor\.\*\.(diameter|length|width)",
        r"(fluid|frame|parts\.\*|parts\.\*\.cooling\.\*)\.temperature",
        r"circuit\.(chiller_power|extra_heat|room_temperature)",
    )
)
_CANNOT_CHANGE = (
    "cannot change in time. A timeline can change the speed, the velocity, loads, supply pressures, a pump's flow, a "
    "restrictor's size, the temperatures that the case gives, and the chiller's power. Use a sweep for anything else."
)


@dataclass
class Track:
    """One value against time: straight lines between its knots. Two knots at one time are a sudden change."""

    times: list[float]
    values: list[float]
    is_a_supply: bool

    def at(self, time: float, after: bool = False) -> float:
        """At a sudden change it is the value before that, unless the one `after` it is asked for."""
        later = (bisect.bisect_right if after else bisect.bisect_left)(self.times, time)
        if later in (0, len(self.times)):
            return self.values[min(later, len(self.times) - 1)]
        share = (time - self.times[later - 1]) / (self.times[later] - self.times[later - 1])
        return (1 - share) * self.values[later - 1] + share * self.values[later]

    def change(self, at: float, over: float, value: float) -> None:
        """It takes over from an earlier change that is still running."""
        at = next((time for time in self.times[-1:] if abs(time - at) < 1e-9 * at), at)
        now = self.at(at, after=True)
        kept = bisect.bisect_right(self.times, at)
        self.times[kept:] = [at, at + over]
        self.values[kept:] = [now, value]

    @property
    def first_fall(self) -> float | None:
        """When it first starts to fall."""
        return next((time for time, now, then in zip(self.times, self.values, self.values[1:]) if then < now), None)


def _entries(node: Any, step: str) -> Any:
    """A table's field. A bearing's one restrictor stands for one at each recess."""
    return node.restrictors if step == "restrictor" else getattr(node, step)


def _values_at(
    node: Any, steps: list[str], path: Path = (), pattern: str = ""
) -> Iterator[tuple[Path, str, float | None, QuantityReader | None]]:
    """Each value that a key stands for: its path, that path's pattern, the value and its reader. Raises ValueError."""
    step = steps[0] if steps else "*"
    if isinstance(node, BaseModel):
        fields = type(node).model_fields
        step = step.removeprefix("r") if pattern.endswith(".moment") else step
        if step not in fields:
            raise ValueError(f"unknown key. {suggest(step, fields)}")
        entry = _entries(node, step)
        if not steps[1:]:
            reader = quantity_in([*made_of(fields[step].annotation), *fields[step].metadata])
            yield (*path, step), f"{pattern}.{step}"[1:], entry, reader
        elif not isinstance(entry, BaseModel | dict | tuple) or entry == ():
            raise ValueError(f"the case has no {step} there to change. Give it in the case.")
        else:
            yield from _values_at(entry, steps[1:], (*path, step), f"{pattern}.{step}")
        return
    entries: dict[Any, Any] = dict(enumerate(node)) if isinstance(node, tuple) else node
    if isinstance(node, tuple) and not re.fullmatch(r"\*|\d+", step):  # one key for all the entries of a list
        steps = ["*", *steps]
    names = [name for name in entries if steps[0] in ("*", str(name))]
    if not (names and steps[1:]):
        raise ValueError(f'there is no "{step}". {suggest(step, map(str, entries))}' if not names else _CANNOT_CHANGE)
    for name in names:
        yield from _values_at(entries[name], steps[1:], (*path, name), f"{pattern}.*")


def _with_values(node: Any, values: Mapping[Path, float]) -> Any:
    """A copy of a table, a dict or a list with some values put in. They are not checked again."""
    if () in values:
        return values[()]
    changed: dict[Any, Any] = {}
    for step in dict.fromkeys(path[0] for path in values):
        entry = _entries(node, str(step)) if isinstance(node, BaseModel) else node[step]
        changed[step] = _with_values(entry, {path[1:]: value for path, value in values.items() if path[0] == step})
    if isinstance(node, BaseModel):
        return node.model_copy(update=changed)
    return node | changed if isinstance(node, dict) else tuple((dict(enumerate(node)) | changed).values())


class Scheduled(Protocol):
    """What a schedule needs of its case. The case checks its own schedule, so this file cannot name that class."""

    @property
    def fluid(self) -> Liquid | Gas: ...

    @property
    def bearings(self) -> Mapping[str, Bearing]: ...

    @property
    def pumps(self) -> Mapping[str, Pump]: ...

    @property
    def circuit(self) -> Circuit | None: ...

    @property
    def timeline(self) -> Timeline | None: ...

    @property
    def heats(self) -> bool: ...

    @property
    def reference_temperature(self) -> float: ...


Case = TypeVar("Case", bound=Scheduled)


def _why_it_is_fixed(case: Scheduled, path: Path, pattern: str, value: float | None) -> str | None:
    if not re.fullmatch(_MAY_CHANGE, pattern):
        return _CANNOT_CHANGE
    if path[0] == "bearings" and case.bearings[str(path[1])].kind == "compensator":
        return "a compensator's supply cannot change in time. Name the other bearings one by one."
    if value is None and "restrictor" in path and path[-1] != "supply_pressure":
        return "has no value in the case to start from. Give the restrictor its dimensions, and no pressure_ratio."
    if value is None:
        return "has no value in the case to start from. Give it one there, even if that is zero."
    if pattern == "fluid.temperature" and case.fluid.kind == "liquid":
        if not case.heats:
            return "has no effect on a fluid of one viscosity. Name the oil in place of its viscosity."
        if case.circuit:
            return "is that of the tank under [circuit], which follows from its heat. Remove one of the two."
    if path[0] == "circuit" and not case.heats:
        return "has no effect on a fluid of one viscosity. Name the oil in place of its viscosity."
    return None


class Schedule(Generic[Case]):
    """The course of a case's timeline. Making one raises KeyProblem."""

    def __init__(self, case: Case) -> None:
        assert case.timeline
        self._tracks: dict[Path, Track] = {}
        # The parts keep the size, and a gas the viscosity, that they have at the case's own temperatures.
        kept: dict[Path, float] = {("operation", "reference_temperature"): case.reference_temperature}
        if case.fluid.kind == "gas":
            kept["fluid", "viscosity_temperature"] = case.fluid.viscosity_temperature or case.fluid.temperature
        self.case: Case = _with_values(case, kept)
        for number, change in enumerate(case.timeline.changes):
            for key, written in change.set.items():
                try:
                    self._change(key, written, change.at, change.over)
                except ValueError as error:
                    raise KeyProblem(f"timeline.changes.{number}.set.{key}", str(error)) from None
        self._check_pumps()

    def _change(self, key: str, written: Any, at: float, over: float) -> None:
        for path, pattern, value, reader in _values_at(self.case, split_key(key)):
            if (fault := _why_it_is_fixed(self.case, path, pattern, value)) or value is None or reader is None:
                raise ValueError(fault)
            is_a_supply = bool(re.fullmatch(_SUPPLIES, pattern))
            track = self._tracks.setdefault(path, Track([0.0], [value], is_a_supply))
            track.change(at, over, (replace(reader, least=0.0) if is_a_supply else reader)(written))

    def _check_pumps(self) -> None:
        for name, pump in self.case.pumps.items():
            bearings = {bearing for bearing, _, _ in pump.outlets(self.case.bearings)}
            tracks = [self._tracks.get(("bearings", bearing, "supply_pressure")) for bearing in bearings]
            if any(track != tracks[0] for track in tracks):
                fault = f'pump "{name}" has one relief valve. Change the supply_pressure of all its bearings together.'
                raise KeyProblem("timeline.changes", fault)

    @property
    def knots(self) -> set[float]:
        """The times at which a change starts or ends."""
        return {time for track in self._tracks.values() for time in track.times}

    @property
    def jumps(self) -> set[float]:
        """The times of the sudden changes."""
        tracks = self._tracks.values()
        return {time for track in tracks for time in track.times if track.at(time) != track.at(time, after=True)}

    @property
    def supply_fails_at(self) -> float | None:
        """When a pump's flow or a supply pressure first starts to fall. A start from no pressure does not count."""
        assert self.case.timeline
        falls = (
            Track(track.times[first:], track.values[first:], True).first_fall
            for track in self._tracks.values()
            if track.is_a_supply
            for first in [0 if self.case.timeline.start == "steady" else bisect.bisect_right(track.times, 0.0) - 1]
        )
        return min((time for time in falls if time is not None), default=None)

    def values_at(self, time: float, after: bool = False) -> dict[Path, float]:
        """As `Track.at`."""
        return {path: track.at(time, after) for path, track in self._tracks.items()}

    def case_with(self, values: Mapping[Path, float]) -> Case:
        """The case with some values as they stand at one time."""
        changed: Case = _with_values(self.case, values)
        return changed

    @property
    def switched_off(self) -> dict[Path, float]:
        """The values at the start, but with no supply and no motion."""
        paths: list[Path] = [("operation", "speed"), *(("operation", "velocity", axis) for axis in "xyz")]
        paths += [("pumps", name, "flow") for name, pump in self.case.pumps.items() if pump.flow]
        for name, bearing in self.case.bearings.items():
            paths += [("bearings", name, "supply_pressure")] * bool(
                bearing.supply_pressure and bearing.kind != "compensator"
            )
            for number, restrictor in enumerate(bearing.restrictors):
                given = [key for key in ("supply_pressure", "flow") if getattr(restrictor, key, None)]
                paths += [("bearings", name, "restrictor", number, key) for key in given]
        return self.values_at(0.0, after=True) | dict.fromkeys(paths, 0.0)
