"""Faraci's tables, by the handbook formulas, and the trends of his finite-element study."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from padflex.analysis.solve import solve
from padflex.formulas.faraci import Pad, capillary_resistance, faraci_pad, rowe_damping, rowe_stiffness
from padflex.validation.comparison import Comparison, as_printed, example, within, worst

_VISCOSITY = 0.01741
_WIDTH = "The spreadsheet puts the pad's width for its length in the hydrodynamic stiffness, and so do we here."
_TWICE = "Equation 20 sums three pads to 2k, and so do we here. Projecting force and displacement gives 1.5k."


def _pad(
    radius: float, arc: float, length: float, side: float, end: float, tube: tuple[float, float], gap: float = 30e-6
) -> Pad:
    inflow = capillary_resistance(length=tube[0], diameter=tube[1], viscosity=_VISCOSITY)
    return faraci_pad(
        length=length,
        width=radius * math.radians(arc),
        side_land=side,
        end_land=end,
        radius=radius,
        gap=gap,
        viscosity=_VISCOSITY,
        supply_pressure=50e5,
        inflow_resistance=inflow,
        ambient_pressure=101325,
    )


def _example(land: float = 25, gap: float = 30e-6) -> Pad:
    """`land` is in degrees."""
    width = 0.05003 * math.radians(land)
    return _pad(0.05003, 110, 0.1, width, width, (0.5, 1e-3), gap)


def _rowe(pad: Pad, diameter: float, length: float, width: float, side: float, end: float) -> tuple[float, float]:
    sizes: dict[str, Any] = {
        "diameter": diameter,
        "land": side,
        "gap": 30e-6,
        "recesses": 3,
        "pressure_ratio": pad.recess_pressure / 50e5,
    }
    sizes["flow_factor"] = 3 * side * (width - side) / (math.pi * diameter * end)
    return rowe_stiffness(**sizes, length=length, supply_pressure=50e5), rowe_damping(
        **sizes, length=width, viscosity=_VISCOSITY
    )


def _worked_example() -> Iterator[Comparison]:
    pad = _example()
    narrow = _example(20)
    yield as_printed("Table 2", "Effective area", "5325.34", 1e6 * pad.effective_area, "mm²")
    yield as_printed(
        "Table 5",
        "Inflow resistance",
        "0.35",
        capillary_resistance(length=0.5, diameter=1e-3, viscosity=_VISCOSITY) / 1e12,
        "kg/(s·mm⁴)",
    )
    lands = "Tables 5 and 14 are for a land of 17.46 mm, and the others for 21.83 mm."
    yield as_printed("Table 5", "Outflow resistance", "0.47", narrow.outflow_resistance / 1e12, "kg/(s·mm⁴)", lands)
    yield as_printed("Table 6", "Recess pressure", "32.29", pad.recess_pressure / 1e5, "bar")
    yield as_printed(
        "Table 7", "Flow of a pad", "4.891", 1e6 * pad.flow, "cm³/s", "The flow is for 50 bar less one atmosphere."
    )
    yield as_printed("Table 8", "Load of a pad", "17786", pad.load, "N")
    near = _example(gap=20e-6)
    far = _example(gap=35e-6)
    yield worst(
        "Table 10",
        "Loads of the near and far pad and on the shaft, 10 µm off centre",
        "23689 14721 8968",
        [near.load, far.load, near.load - far.load],
        "N",
    )
    note = (
        "Equation 17 with the load and pressure of Tables 6 and 8 gives ours, and it gives Table 21. The cause is not "
        "known."
    )
    yield Comparison("Table 12", "Stiffness of a pad", 655.95, pad.stiffness / 1e6, "N/µm", None, note)
    land = 0.05003 * math.radians(20)
    stiffness, damping = _rowe(narrow, 2 * 0.05003, 0.1, 0.05003 * math.radians(110), land, land)
    yield as_printed("Table 14", "Hydrostatic stiffness", "732.81", stiffness / 1e6, "N/µm", lands)
    yield as_printed("Table 14", "Squeeze damping", "13.00", damping / 1e6, "N·s/µm", _WIDTH)
    mass = "These follow from 200 kg, and not from the stated 20 kg."
    yield as_printed("Table 14", "Natural frequency", "304.65", math.sqrt(stiffness / 200) / math.tau, "Hz", mass)
    yield as_printed("Table 14", "Damping ratio", "16.98", damping / 2 / math.sqrt(stiffness * 200), "", mass)


def _real_bearings() -> Iterator[Comparison]:
    rounded = "The table prints its lands to 0.01 mm, which moves these by up to 0.1 %."
    for name, radius, length, side, end, printed in (
        ("small", 0.02803, 0.0785, 8.02e-3, 8.02e-3, (26.58, 23.30, 5468, 512.32, "0.58")),
        ("big", 0.03503, 0.106, 7.95e-3, 23.23e-3, (25.69, 24.18, 8353, 812.13, "1.57")),
    ):
        pad = _pad(radius, 78, length, side, end, (0.1, 0.7e-3))
        yield within(
            1e-3, "Table 21", f"Recess pressure, {name} pad", printed[0], pad.recess_pressure / 1e5, "bar", rounded
        )
        yield within(1e-3, "Table 21", f"Flow, {name} bearing", printed[1], 3e6 * pad.flow, "cm³/s", rounded)
        yield within(1e-3, "Table 21", f"Load, {name} pad", printed[2], pad.load, "N", rounded)
        yield within(1e-3, "Table 21", f"Stiffness, {name} bearing", printed[3], 2e-6 * pad.stiffness, "N/µm", _TWICE)
        damping = _rowe(pad, 2 * radius, length, radius * math.radians(78), side, end)[1]
        yield as_printed("Table 21", f"Squeeze damping, {name} bearing", printed[4], damping / 1e6, "N·s/µm", _WIDTH)


def deflections() -> Iterator[Comparison]:
    def deflection(material: str = "bronze", thickness: float = 18, radius: float = 15.08, depth: float = 7.5) -> float:
        sizes = {"thickness": f"{thickness} mm", "socket_diameter": f"{2 * radius} mm", "socket_depth": f"{depth} mm"}
        case = example(
            "grinder_pad_bronze", {"operation": {}, "parts.pad.dimensions": sizes, "parts.pad.material": material}
        )
        return solve(case).state.parts["pad"].max_deflection

    base = deflection()
    note = (
        "His pad's drawing and his bronze's modulus are not known here, so only ratios can be compared. Those for the "
        "stud are so near 1 that a model with no such effect would come as close. Its depth matters far less here."
    )
    for what, published, ours, share in (
        ("bronze over steel", 12.05 / 6.59, base / deflection("steel"), 0.15),
        ("21 over 18 mm thick", 9.08 / 12.05, deflection(thickness=21) / base, 0.15),
        ("stud of 16.08 over 15.08 mm radius", 11.58 / 12.05, deflection(radius=16.08) / base, None),
        ("stud 9.5 over 7.5 mm deep", 10.70 / 12.05, deflection(depth=9.5) / base, None),
    ):
        tolerance = share and share * published
        yield Comparison(
            "Faraci, Table 15", f"Ratio of a pad's deflections, {what}", published, ours, "", tolerance, note
        )


def tables() -> Iterator[Comparison]:
    for each in itertools.chain(_worked_example(), _real_bearings()):
        yield replace(each, source=f"Faraci, {each.source}")
