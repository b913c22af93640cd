"""The two oil spindles as whole machines: loaded where they were loaded, and read where their dials stood."""

import itertools
from collections.abc import Iterator
from typing import Any

from padflex.analysis.solve import SHARED_PARTS
from padflex.analysis.statics.places import load_results
from padflex.solvers.numerics import numerics
from padflex.validation.comparison import Comparison, example, on_one_mesh
from padflex.validation.load_tests import load_tests

_FARACI = (
    "The shaft floats. Its bending under the median load is taken off, as Faraci takes it off. His run with no gap "
    "also takes off most of the studs' compression, so the rig lies between the first two rows. Tilt, shaft and studs "
    "explain little of the miss: they mostly soften a model that is already too soft in five series of six. A jointed "
    "stud only touches its socket and its seat, by the default law. That lowers the mean miss from 26 to 20 %: three "
    "series come within 6 %, and three are 34 to 40 % too soft. The places and the studs are assumed. The mesh is "
    "coarse, and loads under which the model touches down are left out."
)
_ZHAO = (
    "With centred weights on a rotor that floats and deforms, the misses of 8 and 29 times become 6 and 15. The axial "
    "one falls mostly because that test ran at 5 bar. The tilt stiffness is so low that weights a little off centre "
    "would give the rest, and Zhao's two dials did move opposite ways. That offset is not known: it is a possible "
    "cause. The plate's joint explains none of the miss. With six assumed bolts and the default law it hardly yields, "
    "and tightening narrows the thrust gaps, which stiffens them."
)
# The thesis says that one thrust plate is bolted to the spindle's end. It gives no bolts, so these are assumed.
_BOLTED: dict[str, Any] = {
    "parts.rotor.geometry": "shaft",
    "parts.rotor.bearings": ["journal", "rear"],
    "parts.rotor.dimensions": {
        "diameters": ["176 mm", "99.75 mm"],
        "lengths": ["53.7 mm", "72 mm"],
        "start": "-89.7 mm",
        "bore_diameter": "50 mm",
    },
    "parts.plate": {
        "geometry": "thrust_plate",
        "bearings": ["front"],
        "material": "aluminium",
        "dimensions": {"thickness": "53.7 mm", "bore_diameter": "50 mm", "seat_diameter": "100 mm"},
        "held": {"kind": "contact", "on": "rotor", "plane": {"z": "36 mm"}, "cylinder": {"diameter": "99.75 mm"}},
    },
    "bolts.plate": {"part": "plate", "pulls": "-z", "size": "M8", "preload": "10 kN"},
    "bolts.plate.at": {"diameter": "75 mm", "count": 6},
    "loads.front_weight.part": "plate",
    "loads.front_dial.part": "plate",
}


def faraci() -> Iterator[Comparison]:
    without_studs: dict[str, Any] = {}
    with_joints: dict[str, Any] = {}
    for pad in ("parts.big_pad", "parts.small_pad"):
        in_its_socket = {"bodies": ["stud", "pad"], "interference": "0 um"}
        with_joints |= {f"{pad}.held": {"kind": "contact"}, f"{pad}.fits": [in_its_socket]}
        without_studs |= {f"{pad}.dimensions.stud_length": "0 mm", f"{pad}.bodies": {}}
    for (gap, table), (studs, values) in itertools.product(
        ((30, 23), (15, 24)), (("rigid", without_studs), ("elastic", {}), ("jointed", with_joints))
    ):
        for test in load_tests(example("faraci_as_tested", values), gap):
            with numerics():
                bending = load_results(test.middle)["magnet"].bending["y"]
            what = f"Gap of {gap} µm at {test.pressure}, {studs} studs, slope of load over displacement"
            measured = test.slope(test.measured)
            ours = 1 / (1 / test.slope(test.computed) - bending)
            yield Comparison(f"Faraci, Table {table}", what, measured / 1e6, ours / 1e6, "N/µm", None, _FARACI)


def _zhao_rows(
    source: str, what: str, measured: float, values: dict[str, Any], axis: str, dial: str
) -> Iterator[Comparison]:
    """The weights, and then a moment of 1 mm times them. Each reading counts from the unloaded rotor."""
    case = example("zhao_loaded", values)
    weight = abs(sum(getattr(load.force, axis) for load in case.loads.values()))
    steps: list[dict[str, Any]] = [{"loads.*.force": {}}, {}, {"loads.front_weight.moment.x": f"{weight} N*mm"}]
    unloaded, loaded, tilted = (
        on_one_mesh(case.with_values(more)).state.loads[dial].displacement[axis] for more in steps
    )
    reading = abs(loaded - unloaded)
    per_millimetre = abs(tilted - loaded)
    offset = (weight / (1e6 * measured) - reading) / per_millimetre
    what += f"; the measured one needs the weights {offset:.0f} mm off centre"
    yield Comparison(source, what, measured, weight / reading / 1e6, "N/µm", None, _ZHAO)


def zhao() -> Iterator[Comparison]:
    # The same restrictors, on supplies that give the recess pressures of Tables 44 and 45.
    lying = {
        "bearings.*.supply_pressure": "25 bar",
        "bearings.journal.supply_pressure": "31.8 bar",
        "loads.front_weight.force": {"z": "-50 kgf"},
        "loads.rear_weight.force": {},
        "loads.front_dial.at": {"y": "80 mm", "z": "89.7 mm"},
    }
    for rotor, values in (("in one piece", {}), ("with its plate bolted on", _BOLTED)):
        what = f"Rotor {rotor}, radial stiffness at the rear dial"
        yield from _zhao_rows("Zhao, section 6.4.3.4", what, 90, values, "y", "rear_dial")
        what = f"Rotor {rotor}, axial stiffness with 5 bar in the thrust recesses, at the plate's edge"
        yield from _zhao_rows("Zhao, section 6.4.3.3", what, 45, values | lying, "z", "front_dial")
        SHARED_PARTS.clear()
