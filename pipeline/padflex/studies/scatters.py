"""The tolerances of a drawing, as random changes of a case's values."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from padflex.case import units
from padflex.case.bearings.copies import copy_names
from padflex.case.features import FEATURES, bore_diameter, gap_per_shift, opposite_of
from padflex.case.libraries.fits import Zone
from padflex.case.lookup import written_values
from padflex.case.model import Case
from padflex.case.overrides import split_key
from padflex.case.units.amounts import Unit
from padflex.errors import InputError, suggest
from padflex.results import dotted
from padflex.studies.knobs import Knob, keys_in, knobs_of
from padflex.studies.values import about
from padflex.support.arrays import Floats

# Each from a share of probability to a multiple of the size that is given.
_SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "uniform": lambda share: 2 * share - 1,
    "triangular": stats.triang(0.5, -1, 2).ppf,
    "normal": stats.norm.ppf,
}
_MICROMETRES = Unit.of("", "um")


class Move(NamedTuple):
    """What a scatter adds to one value of the case: `offset + gain * deviate`, in SI."""

    knob: Knob
    offset: float
    gain: float
    deviate: int = 0  # which of the scatter's


@dataclass(frozen=True)
class Scatter:
    """One thing that varies from build to build. A disc has two deviates, and any other shape has one."""

    name: str
    entry: str  # the key under which it was given, which may stand for several
    shape: str
    moves: Sequence[Move]
    rows: Mapping[str, tuple[str, str]]  # for a table: the middle and the size of each key

    @property
    def dimensions(self) -> int:
        return 2 if self.shape == "disc" else 1

    def deviates(self, shares: Floats) -> Floats:
        """(build, deviate), from as many shares of probability."""
        if self.shape != "disc":
            return _SHAPES[self.shape](shares)
        angles = math.tau * shares[:, 1]
        return np.sqrt(shares[:, :1]) * np.column_stack([np.cos(angles), np.sin(angles)])


class Given(NamedTuple):
    """A tolerance as it is written."""

    shape: str
    size: str  # such as "2 um", "10 %", "28 um:32 um" or "H5"

    @classmethod
    def of(cls, given: object) -> "Given":
        """Raises ValueError."""
        text = str(given).strip()
        found = re.fullmatch(r"(?:([a-z]{4,})\s+)?(?:±|\+/?-)?\s*(.*)", text, re.I | re.S)
        assert found
        shape, size = found.groups("uniform")
        if (shape := shape.lower()) not in _SHAPES:
            raise ValueError(f'"{shape}" is not a distribution. {suggest(shape, _SHAPES)}')
        if size.count(":") > (shape != "normal"):
            raise ValueError(f'"{text}" is not a scatter. Write "2 um", "10 %", "28 um:32 um" or "normal 1 um".')
        return cls(shape, size)

    def __str__(self) -> str:
        return self.size if self.shape == "uniform" else f"{self.shape} {self.size}"


def _written(unit: Unit, value: float) -> str:
    return f"{unit.number(value) + 0.0:.5g} {unit.text}".strip()


def _of_values(case: Case, name: str, given: Given) -> Iterator[Scatter]:
    """For keys of the case itself."""
    ends = given.size.split(":")
    is_relative = given.size.endswith("%") and len(ends) == 1

    def move(knob: Knob) -> Move:
        middle = knob.nominal
        if len(ends) == 2:
            low, high = sorted(knob.unit.si(end) for end in ends)
            middle = (low + high) / 2
            half = (high - low) / 2
        elif is_relative and knob.unit.zero:
            raise ValueError('a temperature has no share. Give its scatter in kelvin, as in "2 K".')
        elif is_relative:
            half = abs(knob.nominal) * units.split(given.size[:-1])[0] / 100
        else:
            half = knob.unit.si(given.size, difference=True)
        if not half > 0:
            raise ValueError(f'"{given}" gives no scatter about its value of {knob.unit.written(knob.nominal)}.')
        return Move(knob, middle - knob.nominal, half)

    def scatter(own_name: str, knobs: Sequence[Knob]) -> Scatter:
        moves = list(map(move, knobs))
        rows = {
            knob.key: (_written(knob.unit, knob.nominal + offset), _written(knob.unit, half + knob.unit.zero))
            for knob, offset, half, _ in moves
        }
        return Scatter(own_name, name, given.shape, moves, rows)

    found = [each for key in keys_in(name) for each in knobs_of(case, key, None if is_relative else ends[0])]
    if len(keys_in(name)) > 1 or all(shared for _, shared in found):
        yield scatter(name, [knob for knob, _ in found])
    else:
        yield from (scatter(knob.key, [knob]) for knob, _ in found)


def _has(case: Case, bearing: str, feature: str) -> bool:
    table = case.bearings[bearing]
    if table.kind == "compensator":
        return False
    if feature == "spacer":
        return opposite_of(case, bearing) is not None
    if feature == "coaxiality":
        return bool(table.radial_pattern)
    return bool(table.plane if feature == "squareness" else bore_diameter(table))


def features_in(case: Case, name: str) -> list[tuple[str, str]]:
    """The bearing and the feature of each that some keys name; nothing for keys of the case itself.

    Raises ValueError.
    """
    keys = [split_key(key) for key in keys_in(name)]
    own = [steps for steps in keys if len(steps) == 3 and steps[0] == "bearings" and steps[2] in FEATURES]
    if own and (len(own) < len(keys) or len({steps[2] for steps in own}) > 1):
        raise ValueError("only keys of one feature can be joined, such as the shafts of two journals.")
    found: list[tuple[str, str]] = []
    for _, named, feature in own:
        able = [bearing for bearing in case.bearings if _has(case, bearing, feature)]
        meant = able if named == "*" else copy_names(case.tables, case.name).get(named, [named])
        if not meant or set(meant) - set(able):
            kinds = {"spacer": "one of two opposed flat films or cones", "squareness": "a flat film"}
            raise ValueError(f"is for {kinds.get(feature, 'a journal')}. {suggest(named, able)}")
        for bearing in meant:
            if feature != "spacer" or (opposite_of(case, bearing), feature) not in found:
                found.append((bearing, feature))
    return found


def limits_of(case: Case, bearing: str, feature: str, size: str) -> tuple[float, float]:
    """How far a bore, a shaft or a spacer may lie below and above its size, in metres. Raises ValueError."""
    diameter = bore_diameter(case.bearings[bearing])
    if feature != "spacer" and diameter and (zone := Zone.of(size)):
        if zone.letters != "IT" and zone.letters.isupper() != (feature == "bore"):
            raise ValueError(f'"{size}" is not for a {feature}: a bore has a capital letter, and a shaft a small one.')
        return zone.deviations(diameter)
    ends = sorted(units.to_si(end.strip(), units.GAP, -1e-2, 1e-2) for end in size.split(":"))
    if not (ends[0] < ends[-1] or (len(ends) == 1 and ends[0] > 0)):
        raise ValueError(f'"{size}" gives no scatter.')
    return (ends[0], ends[1]) if len(ends) == 2 else (-ends[0], ends[0])


def classes_of(fit: str) -> dict[str, str]:
    """Those of the bore and the shaft. Raises ValueError."""
    zones = [Zone.of(own) for own in fit.split("/")]
    if len(zones) != 2 or None in zones:
        raise ValueError(f'"{fit}" is no fit. Write the bore\'s class and the shaft\'s, such as "H5/f4".')
    return dict(zip(("bore", "shaft"), map(str, zones)))


def _clearance(case: Case, bearing: str) -> Knob:
    return Knob(f"{dotted('bearings', bearing)}.clearance", case.bearings[bearing].clearance, _MICROMETRES)


def _gains(case: Case, bearing: str, feature: str) -> dict[str, float]:
    """By how much each clearance grows with a size. A floating rotor shares a spacer's excess between two gaps."""
    if feature != "spacer":
        return {bearing: 0.5 if feature == "bore" else -0.5}
    pair = (bearing, str(opposite_of(case, bearing)))
    return {name: gap_per_shift(case.bearings[name]) / 2 for name in pair}


def _of_sizes(case: Case, entry: str, features: Sequence[tuple[str, str]], given: Given, is_a_fit: bool) -> Scatter:
    """Of bores, shafts or spacers that vary as one. The classes of a fit count from one size, and so set the gap."""
    moves = []
    rows = {}
    for bearing, feature in features:
        low, high = limits_of(case, bearing, feature, given.size)
        is_a_band = ":" in given.size or Zone.of(given.size)
        half = (high - low) / 2 / (3 if given.shape == "normal" and is_a_band else 1)
        middle = (low + high) / 2
        for name, gain in _gains(case, bearing, feature).items():
            knob = _clearance(case, name)
            moves.append(Move(knob, gain * middle - knob.nominal / 2 * is_a_fit, gain * half))
        sizes = (
            f"its size {'+-'[middle < 0]} {_written(_MICROMETRES, abs(middle))}" if middle else "its size",
            _written(_MICROMETRES, half),
        )
        rows[f"{dotted('bearings', bearing)}.{feature}"] = sizes
    return Scatter(",".join(rows), entry, given.shape, moves, rows)


def _form_key(case: Case, bearing: str) -> str:
    return f"{dotted('bearings', bearing)}.{case.bearings[bearing].own_form_key}"


def _lobes(case: Case, bearing: str) -> list[Any]:
    written = written_values(case, f"{_form_key(case, bearing)}.lobes")[0][1] or []
    return written if isinstance(written, list) else [written]


def _is_round(case: Case, bearing: str) -> bool:
    return case.bearings[bearing].shape != "rectangular"


def _of_a_place(case: Case, entry: str, bearing: str, feature: str, given: Given) -> Scatter:
    """A bore's axis lies anywhere in a circle of the given diameter. A flat face tilts any way, by up to so much."""
    if given.shape != "uniform" or ":" in given.size:
        raise ValueError('is the width of a zone. Give one length, such as "3 um".')
    width = units.to_si(given.size, units.GAP, 1e-9, 1e-2)
    name = f"{dotted('bearings', bearing)}.{feature}"
    key = _form_key(case, bearing)
    if not _is_round(case, bearing):  # it tilts along its length
        move = Move(knobs_of(case, f"{key}.taper", "1 um")[0][0], 0.0, width)
        return Scatter(name, entry, "uniform", [move], {name: ("0 um", _written(_MICROMETRES, width))})
    first = len(_lobes(case, bearing)) - 2
    moves = [Move(Knob(f"{key}.lobes.{first + k}.amplitude", 0.0, _MICROMETRES), 0.0, width / 2, k) for k in range(2)]
    return Scatter(name, entry, "disc", moves, {name: ("0 um", _written(_MICROMETRES, width / 2))})


def with_room_for(case: Case, tolerances: Mapping[str, Any]) -> Case:
    """The case with two further lobes of no size, along x and y, on each face whose place is to scatter."""
    changes = {}
    for name in tolerances:
        with about(f"tolerance {name}"):
            for bearing, feature in features_in(case, name):
                if feature in ("coaxiality", "squareness") and _is_round(case, bearing):
                    shifts = [{"count": 1, "amplitude": "0 um", "angle": f"{angle} deg"} for angle in (0, 90)]
                    changes[f"{_form_key(case, bearing)}.lobes"] = [*_lobes(case, bearing), *shifts]
    return case.with_values(changes)


def _of_an_entry(case: Case, name: str, given: Given) -> Iterator[Scatter]:
    if not (features := features_in(case, name)):
        yield from _of_values(case, name, given)
    elif features[0][1] in ("coaxiality", "squareness"):
        yield from (_of_a_place(case, name, *feature, given) for feature in features)
    else:
        is_a_fit = features[0][1] == "fit"
        sizes = classes_of(given.size) if is_a_fit else {features[0][1]: given.size}
        for together in [features] if len(keys_in(name)) > 1 else [[feature] for feature in features]:
            for feature, size in sizes.items():
                own = [(bearing, feature) for bearing, _ in together]
                yield _of_sizes(case, name, own, given._replace(size=size), is_a_fit)


def scatters_of(case: Case, tolerances: Mapping[str, Any]) -> list[Scatter]:
    """For a case `with_room_for` these tolerances, whose restrictors have their sizes. Raises InputError."""
    scatters: list[Scatter] = []
    for name, given in tolerances.items():
        with about(f"tolerance {name}"):
            scatters += _of_an_entry(case, name, Given.of(given))
    keys = Counter(key for scatter in scatters for key in scatter.rows)
    keys.update(
        {re.sub(r"\.restrictor\.\d+\.", ".restrictor.", key) for key in keys if re.search(r"\.restrictor\.\d", key)}
    )
    if keys and max(keys.values()) > 1:
        raise InputError(f"tolerance {keys.most_common(1)[0][0]} is scattered twice. Keep one of the two.")
    return scatters


def by_scatter(scatters: Sequence[Scatter], columns: Floats) -> list[Floats]:
    """Columns for all the deviates, split into those of each scatter."""
    return np.split(columns, np.cumsum([scatter.dimensions for scatter in scatters])[:-1], axis=-1)


def design_of(scatters: Sequence[Scatter], deviates: Floats) -> dict[str, Any]:
    """The values of one build. What several scatters do to one clearance adds up."""
    knobs: dict[str, Knob] = {}
    changes: dict[str, float] = {}
    for scatter, own in zip(scatters, by_scatter(scatters, deviates)):
        for knob, offset, gain, deviate in scatter.moves:
            knobs.setdefault(knob.key, knob)
            changes[knob.key] = changes.get(knob.key, 0.0) + offset + gain * float(own[deviate])
    return {key: knob.unit.written(knob.nominal + changes[key]) for key, knob in knobs.items()}


def check_real_sizes(case: Case, name: str, given: Any) -> None:
    """A restrictor that a ratio sizes gets a stand-in section, which only a share can scatter."""
    if name.endswith("pressure_ratio"):
        raise ValueError("restrictors keep their nominal size here, so scatter a dimension, such as the diameter.")
    for key, value, _ in (each for own in keys_in(name) for each in written_values(case, own)):
        steps = split_key(key)
        if "restrictor" in steps and value is None and "%" not in str(given) and steps[1] in case.bearings:
            specs = case.bearings[steps[1]].restrictors
            if steps[-1] in ("length", "width", "diameter", "gap") and any(
                spec.others and getattr(spec, spec.others[0]) is None for spec in specs
            ):
                raise ValueError(
                    "the case gives this restrictor no section. Add its diameter there, or give the scatter in %."
                )
