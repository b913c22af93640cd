"""Zhao's tables, by Stansfield's formulas with the spreadsheet's 3.14 for pi."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from padflex.analysis.solve import solve
from padflex.formulas.stansfield import Performance, stansfield_journal, stansfield_thrust
from padflex.validation.comparison import Comparison, example, worst

_FIGURES: dict[str, tuple[str, Callable[[Performance], float]]] = {
    "load capacity": ("N", lambda found: found.load_capacity),
    "stiffness": ("100 N/µm", lambda found: found.stiffness / 1e8),
    "flow": ("l/min", lambda found: 6e4 * found.flow),
    "one face's flow": ("l/min", lambda found: 3e4 * found.flow),
    "one-face rise": ("K", lambda found: (found.pumping_power + 2 * found.friction_power) / (900 * 2000 * found.flow)),
    "pumping power": ("W", lambda found: found.pumping_power),
    "friction power": ("W", lambda found: found.friction_power),
    "rise": ("K", lambda found: found.temperature_rise(900, 2000)),
}
_ONE_FACE = {"flow": "one face's flow", "rise": "one-face rise"}
_HALVED = (
    "The spreadsheet's thrust flow is one face's, and its rise puts both faces' friction into that flow. So do we "
    "here. `stansfield_thrust` gives both faces' flow, and so half the rise from friction."
)
_SPEEDS = range(0, 301, 50)
_PRESSURES = {"journal": (0.4, 0.5, 1, 1.5, 3), "thrust": (0.1, 0.2, 0.5, 1, 2)}


def _running(gap: float, pressure: float, rpm: float, viscosity: float, depth: float) -> dict[str, Any]:
    """From um, MPa, rpm, cP and um."""
    return {
        "gap": gap / 1e6,
        "supply_pressure": pressure * 1e6,
        "speed": rpm * math.tau / 60,
        "viscosity": viscosity / 1e3,
        "recess_depth": depth / 1e6,
        "pi": 3.14,
    }


def _journal(gap: float, pressure: float, rpm: float = 300, viscosity: float = 9, depth: float = 200) -> Performance:
    sizes: dict[str, Any] = {
        "diameter": 0.0998,
        "length": 0.059,
        "end_land": 0.013,
        "land_between": 0.065,
        "recesses": 5,
    }
    return stansfield_journal(**sizes, **_running(gap, pressure, rpm, viscosity, depth))


def _first(
    gap: float = 30, pressure: float = 2, rpm: float = 1000, viscosity: float = 17, depth: float = 1300
) -> Performance:
    """The journal of Figure 2."""
    sizes: dict[str, Any] = {
        "diameter": 0.0998,
        "length": 0.072,
        "end_land": 0.0128,
        "land_between": 0.05,
        "recesses": 5,
    }
    return stansfield_journal(**sizes, **_running(gap, pressure, rpm, viscosity, depth))


def _thrust(gap: float, pressure: float, rpm: float = 300, viscosity: float = 9, built: bool = False) -> Performance:
    keys = ("inner_diameter", "recess_inner_diameter", "recess_outer_diameter", "outer_diameter")
    sizes = dict(zip(keys, (0.12, 0.133, 0.163, 0.176) if built else (0.12, 0.135, 0.145, 0.163725)))
    return stansfield_thrust(
        **sizes, resistance_ratio=3 if built else 1, **_running(gap, pressure, rpm, viscosity, 200)
    )


def _columns(
    table: str, what: str, rows: Sequence[Performance], note: str = "", **columns: str
) -> Iterator[Comparison]:
    for name, printed in columns.items():
        name = name.replace("_", " ")
        own = note
        if "thrust" in what.lower() and name in _ONE_FACE:
            name = _ONE_FACE[name]
            own = _HALVED
        unit, figure = _FIGURES[name]
        spoken = name.replace("one-face", "one face's").replace("rise", "temperature rise")
        yield worst(f"Zhao, {table}", f"{what}, {spoken}", printed, map(figure, rows), unit, own)


def _first_journal() -> Iterator[Comparison]:
    depth = (
        "The recess's depth is not stated. Tables 6, 8 and 9 fit 20 gaps, and Table 7 fits 1.3 mm, both as in Figure 2."
    )
    yield from _columns(
        "Table 6",
        "Journal at 1 to 6 MPa",
        [_first(pressure=p, depth=600) for p in range(1, 7)],
        depth,
        load_capacity="3773.238 7546.477 11319.715 15092.954 18866.192 22639.431",
        rise="54.405 28.036 19.617 15.685 13.548 12.308",
    )
    yield from _columns(
        "Table 7",
        "Journal with gaps of 20 to 70 µm",
        [_first(gap) for gap in range(20, 71, 10)],
        depth,
        stiffness="5.246965 3.497977 2.623483 2.098786 1.748988 1.499133",
        flow="0.114922 0.387863 0.919378 1.795660 3.102901 4.927292",
        rise="134.673 27.614 9.535 4.577 2.790 2.021",
    )
    yield from _columns(
        "Table 8",
        "Journal at 5 to 250 cP",
        [_first(viscosity=v, depth=600) for v in (5, 10, 20, 40, 90, 250)],
        depth,
        rise="3.440 10.428 38.377 150.176 755.754 5823.971",
    )
    yield from _columns(
        "Table 9",
        "Journal at 200 to 2000 rpm",
        [_first(rpm=n, depth=600) for n in range(200, 2001, 200)],
        depth,
        rise="2.188 5.419 10.804 18.343 28.036 39.883 53.884 70.039 88.348 108.811",
    )


def _design() -> Iterator[Comparison]:
    appendix = "By the appendix: equation 6 as printed does not give the tables' load capacity."
    yield from _columns("Table 13", "Journal", [_journal(20, 1.5, 0)], appendix, load_capacity="4544.042")
    yield from _columns("Table 13", "Journal", [_journal(20, 1.5, 0)], stiffness="3.156621", pumping_power="4.007546")
    yield from _columns(
        "Tables 14, 16",
        "Journal at 0 to 300 rpm",
        [_journal(gap, 1.5, n) for gap in (20, 30) for n in _SPEEDS],
        rise="0.833 0.953 1.313 1.911 2.750 3.828 5.146 0.833 0.857 0.928 1.045 1.210 1.422 1.682",
    )
    sets = {20: (3.7, 4.1, 5.5, 6.3, 7.0), 30: (8.4, 9.3, 12.4, 14.3, 15.9)}
    yield from _columns(
        "Tables 15, 17",
        "Journal at 0.4 to 3 MPa, each with its own oil",
        [_journal(gap, p, 300, v) for gap, own in sets.items() for p, v in zip(_PRESSURES["journal"], own)],
        rise="2.955 2.963 2.971 2.946 2.971 2.994 2.995 2.971 2.975 2.991",
    )
    supply = "The table lists a supply of 0.1 MPa, and its results are for 0.3 MPa."
    yield from _columns(
        "Table 18",
        "Thrust pair",
        [_thrust(20, 0.3, 0)],
        supply,
        load_capacity="1582.780",
        stiffness="1.335471",
        pumping_power="0.700167",
    )
    yield from _columns(
        "Tables 19, 21",
        "Thrust pair at 0 to 300 rpm",
        [_thrust(gap, 0.3, n) for gap in (20, 30) for n in _SPEEDS],
        rise="0.167 0.643 2.071 4.451 7.784 12.069 17.305 0.167 0.262 0.548 1.024 1.691 2.549 3.597",
    )
    sets = {20: (2.1, 3.0, 4.6, 6.2, 7.7), 30: (4.8, 6.7, 10.3, 13.8, 17.2)}
    yield from _columns(
        "Tables 20, 22",
        "Thrust pair at 0.1 to 2 MPa, each with its own oil",
        [_thrust(gap, p, 300, v) for gap, own in sets.items() for p, v in zip(_PRESSURES["thrust"], own)],
        rise="2.855 2.968 2.964 2.996 2.993 2.983 2.963 2.974 2.975 2.991",
    )
    gaps = (10, 20, 25, 30, 40, 50, 60)
    yield from _columns(
        "Table 27",
        "Journal with gaps of 10 to 60 µm",
        [_journal(gap, 3) for gap in gaps],
        stiffness="12.626 6.313 5.051 4.209 3.157 2.525 2.104",
        rise="36.308 3.823 2.548 2.091 1.800 1.721 1.693",
    )
    yield from _columns(
        "Table 28",
        "Thrust pair with gaps of 20 to 60 µm",
        [_thrust(gap, 1) for gap in gaps[1:]],
        stiffness="4.452 3.561 2.968 2.226 1.781 1.484",
        rise="5.697 2.676 1.585 0.885 0.692 0.622",
    )
    misprint = "One digit is misprinted: the other rows agree."
    rise = _FIGURES["one-face rise"][1](_thrust(10, 1))
    yield Comparison(
        "Zhao, Table 28",
        "Thrust pair with a gap of 10 µm, one face's temperature rise",
        87.725,
        rise,
        "K",
        None,
        misprint,
    )


def _deformed() -> Iterator[Comparison]:
    resized = "The tables widen the gap by hand and keep the resistance ratio, which resizes the restrictor."
    journals = [_journal(gap + more, p) for gap in (20, 25, 30) for more, p in ((1.307, 1.5), (2.952, 3), (5.958, 5))]
    yield from _columns(
        "Tables 24, 29",
        "Deformed journal at 10 cSt",
        journals,
        resized,
        flow="0.194 0.485 1.168 0.365 0.875 1.982 0.615 1.434 3.105",
        rise="4.179 2.908 3.233 2.270 2.230 3.002 1.548 1.958 2.901",
    )
    thrusts = [_thrust(gap + more, p) for gap in (20, 25, 30) for more, p in ((1.372, 0.3), (3.691, 1), (6.770, 2))]
    yield from _columns(
        "Tables 24, 29",
        "Deformed thrust pair at 10 cSt",
        thrusts,
        resized,
        flow="0.085 0.388 1.119 0.161 0.689 1.871 0.270 1.116 2.901",
        rise="13.334 3.180 1.919 5.884 1.784 1.521 3.041 1.206 1.341",
    )
    gaps = {"journal": (25, 30, 27.952, 32.952), "thrust": (25, 30, 28.691, 33.691)}
    yield from _columns(
        "Tables 31 to 34",
        "Journal",
        [_journal(gap, 3) for gap in gaps["journal"]],
        pumping_power="31.31 54.10 43.76 71.70",
        friction_power="16.56 13.77 14.79 12.52",
    )
    yield from _columns(
        "Tables 31 to 34",
        "Thrust pair",
        [_thrust(gap, 1) for gap in gaps["thrust"]],
        pumping_power="15.19 26.26 22.97 37.19",
        friction_power="28.99 24.32 25.39 21.76",
    )
    reynolds = [
        2 * 900 * gap / 1e6 * 5 * math.pi * size / 0.009
        for name, size in (("journal", 0.0998), ("thrust", 0.145))
        for gap in gaps[name]
    ]
    note = "These take the gap, and not the recess's depth that equation 30 names."
    yield worst(
        "Zhao, Tables 35, 36",
        "Reynolds number of the journal and the thrust pair",
        "7.83 9.40 8.76 10.33 11.38 13.66 13.06 15.34",
        np.array(reynolds) * 3.14 / math.pi,
        note=note,
    )
    built = [_journal(gap, 6, 0, 13.5, 2000) for gap in (28.5, 31.452)]
    yield from _columns(
        "Tables 40, 42", "Journal as built", built, stiffness="8.860691 8.029051", pumping_power="123.695 166.250"
    )
    built = [_thrust(gap, 4, 0, 13.5, True) for gap in (29, 32.691)]
    yield from _columns(
        "Tables 41, 43",
        "Thrust pair as built",
        built,
        load_capacity="38367.296 38367.296",
        stiffness="15.504026 13.753533",
        flow="1.291 1.849",
    )


def deflections() -> Iterator[Comparison]:
    for journal, thrust, published in ((1.5, 0.3, 1.307), (3, 1, 2.952), (5, 2, 5.958)):
        values = {
            "bearings.*.supply_pressure": f"{thrust} MPa",
            "bearings.journal.supply_pressure": f"{journal} MPa",
            "bearings.*.restrictor.pressure_ratio": 0.5,
        }
        ours = 1e6 * solve(example("aluminium_spindle", values)).state.bearings["journal"].gap_change["elastic"]
        note = "The rotor's bore is not given, and the housing is rigid here, so only size and trend can be compared."
        yield Comparison(
            "Zhao, Table 24", f"Opening of the journal's gap at {journal} MPa", published, ours, "µm", None, note
        )


def tables() -> Iterator[Comparison]:
    return itertools.chain(_first_journal(), _design(), _deformed())
