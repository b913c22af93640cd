"""What a drawn outline, a moving feed, a joint or another flow law costs against the like case on a quick grid.

Each solve is the first of its process, with Gmsh loaded and no cache: the best of three.
Usage: python benchmarks/kinds.py [NAME ...]
"""

import subprocess
import sys
import time
from pathlib import Path

import padflex
from padflex.meshing.process import GMSH

WORKFLOWS = Path(__file__).parents[1] / "workflows"
CAPILLARY = {"kind": "capillary", "pressure_ratio": 0.4}
FED = {"pushes": "+z", "clearance": "40 um", "recess_depth": "2 mm", "supply_pressure": "40 bar"}
FOUR_SECTORS = {"kind": "annular_thrust", **FED, "recesses": 4, "recess_arc": "50 deg", "restrictor": CAPILLARY} | {
    "inner_diameter": "10 mm",
    "recess_inner_diameter": "46 mm",
    "recess_outer_diameter": "106 mm",
    "outer_diameter": "140 mm",
}
TWELVE_SECTORS = FOUR_SECTORS | {"recesses": 12, "recess_arc": "18 deg", "clearance": "100 um"}
TWELVE_SECTORS |= {"inner_diameter": "1.7 m", "recess_inner_diameter": "1.8 m", "recess_outer_diameter": "2 m"}
TWELVE_SECTORS |= {"outer_diameter": "2.1 m", "supply_pressure": "10 bar"}
PLATE = {"geometry": "thrust_plate", "bearings": ["pad"], "material": "steel"}
PLATE |= {"dimensions": {"thickness": "30 mm", "seat_diameter": "80 mm"}}
GAS = {"pushes": "+z", "clearance": "12 um", "supply_pressure": "5 bar"}
HOLES = {"kind": "gas_thrust", **GAS, "outer_diameter": "60 mm", "hole_circle_diameter": "36 mm"}
HOLES |= {"holes": 6, "hole_diameter": "0.2 mm"}
DRAWN_HOLES = {"kind": "gas_pad", **GAS, "outline": {"shape": "rectangle", "length": "80 mm", "width": "40 mm"}}
DRAWN_HOLES |= {"hole_shapes": [{"shape": "circle", "diameter": "0.2 mm", "at": ["12 mm", "0 mm"], "repeat": 6}]}
POROUS = {"porous": {"thickness": "5 mm", "permeability": "1e-15 m^2"}}
DISC = {"kind": "gas_thrust", **GAS, **POROUS, "outer_diameter": "80 mm"}
AIR = {"parts": {}, "operation": {"load": {"z": "-100 N"}}}
PLAIN = {"kind": "journal", "diameter": "300 mm", "length": "240 mm", "clearance": "200 um", "recesses": 0}
MEMBRANE = {"kind": "membrane", "pressure_ratio": 0.5, "gap": "50 um", "compliance": "0.5 um/bar"}
CLAMPED = {"bolts": {}, "parts.runner.held": {"kind": "clamped"}}
CLAMPED_KEEPER = {"bolts": {}, "parts.keeper.held": {"plane": {"z": "12 mm"}}}
# The newer kind and its like, each as an example and the values that are set in it.
PAIRS = {
    "outline": (("four_recess_pad", {}), ("four_recess_pad", {"bearings": {"pad": FOUR_SECTORS}})),
    "outline, elastic": (
        ("four_recess_pad", {"parts.plate": PLATE}),
        ("four_recess_pad", {"parts.plate": PLATE, "bearings": {"pad": FOUR_SECTORS}}),
    ),
    "sector pads": (("rotary_table", {}), ("rotary_table", {"pumps": {}, "bearings": {"pads": TWELVE_SECTORS}})),
    "read from STEP": (("grinder_pad_drawn", {}), ("own_pad_step", {})),
    "cones": (("cone_spindle", {}), ("belt_spindle", {})),
    "membranes": (("hybrid_journal", {"bearings.main.restrictor": MEMBRANE}), ("hybrid_journal", {})),
    "rupture": (("ruptured_journal", {}), ("ruptured_journal", {"operation.displacement.x": "5 um"})),
    "grooves": (
        ("turbine_journal", {}),
        ("turbine_journal", {"bearings": {"main": PLAIN}}),
    ),
    "turbulence": (("water_spindle", {}), ("water_spindle", {"fluid.turbulence": False, "bearings.*.entry_loss": 0})),
    "gas holes": (
        ("vacuum_pad", AIR | {"bearings": {"pad": DRAWN_HOLES}}),
        ("vacuum_pad", AIR | {"bearings": {"pad": HOLES}}),
    ),
    "bolted, turned": (("bolted_runner", {}), ("bolted_runner", CLAMPED)),
    "bolted, solid": (("keeper", {}), ("keeper", CLAMPED_KEEPER)),
    "gas vacuum": (("vacuum_pad", AIR), ("vacuum_pad", AIR | {"bearings": {"pad": DISC}})),
}


def first_solve(name, side):
    example, values = PAIRS[name][side]
    case = padflex.load_case(WORKFLOWS / f"{example}.toml", values)
    solve = padflex.solve
    GMSH.wait()
    start = time.perf_counter()
    solve(case, cache=False)
    return time.perf_counter() - start


def timed(name, side):
    """The solve's seconds, and those of its whole process."""
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, __file__, "--one", name, str(side)])
    return float(printed), time.perf_counter() - start


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(first_solve(sys.argv[2], int(sys.argv[3])))
    else:
        for name in sys.argv[1:] or PAIRS:
            new, like = (min(timed(name, side) for _ in range(3)) for side in (0, 1))
            ratios = f"{new[0] / like[0]:.1f} times; whole process {new[1] / like[1]:.1f} times"
            print(f"{name}: {new[0]:.2f} s against {like[0]:.2f} s, {ratios}", flush=True)
