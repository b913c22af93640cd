"""One sample of each kind of bearing and each built-in part, with the marks of its sketch. Lengths are in mm."""

from typing import NamedTuple

import padflex


class Span(NamedTuple):
    along: str  # "across" or "up" the picture
    name: str
    first: float
    last: float
    at: float  # where the arrow stands
    start: float | tuple[float, float] = 0  # where the lines that lead to it begin


class Arc(NamedTuple):
    name: str
    first: float
    last: float
    radius: float


class Note(NamedTuple):
    name: str
    at: tuple[float, float]
    words_at: tuple[float, float]


class Sample(NamedTuple):
    bearings: dict
    marks: list
    view: str = "plan"  # or, for a part, the axes across and up
    part: dict | None = None


def mm(**lengths):
    return {
        key: [f"{each} mm" for each in own] if isinstance(own, list) else f"{own} mm" for key, own in lengths.items()
    }


def across(name, size, at, start=0):
    return Span("across", name, -size / 2, size / 2, at, start)


def up(name, size, at, start=0):
    return Span("up", name, -size / 2, size / 2, at, start)


def case_of(sample):
    bearings = {"main": sample.bearings} if "kind" in sample.bearings else sample.bearings
    is_gas = next(iter(bearings.values()))["kind"].startswith("gas")
    parts = {"part": {"bearings": list(bearings), "material": "steel"} | sample.part} if sample.part else {}
    if sample.part and not parts["part"]["bearings"]:
        parts["liner"] = {"geometry": "bushing", "bearings": ["main"], "material": "steel"}
        parts["liner"] |= {"dimensions": mm(outer_diameter=100), "held": {"on": "part"}}
    if sample.part and sample.part["geometry"] == "keeper":
        parts["carriage"] = {"geometry": "carriage", "material": "steel", "dimensions": mm(top=45)}
        parts["carriage"]["bearings"] = [name for name in bearings if not name.startswith("keeper")]
    return padflex.make_case(
        {
            "fluid": {"name": "air"} if is_gas else {"name": "water", "viscosity": "1 cP"},
            "bearings": bearings,
            "parts": parts,
        }
    )


GAS = {"clearance": "20 um", "supply_pressure": "5 bar"}
OIL = GAS | {"recess_depth": "3 mm", "restrictor": {"kind": "capillary", "pressure_ratio": 0.5}}
FLAT = {"pushes": "+z"}
ROUND = OIL | FLAT | {"kind": "circular_pad"} | mm(outer_diameter=100, recess_diameter=60)
OBLONG = OIL | FLAT | {"kind": "rectangular_pad"} | mm(length=120, width=80, recess_length=80, recess_width=44)
RING = OIL | FLAT | {"kind": "annular_thrust"}
RING |= mm(inner_diameter=80, recess_inner_diameter=100, recess_outer_diameter=130, outer_diameter=150)
ROW = OIL | {"recesses": 4, "recess_arc": "60 deg"}
JOURNAL = ROW | {"kind": "journal"} | mm(diameter=80, length=100, recess_length=64)
PADS = OIL | {"kind": "pad_journal", "pads": 3, "pad_arc": "90 deg", "recess_arc": "56 deg"}
PADS |= mm(diameter=70, length=106, recess_length=60)
SPHERE = OIL | FLAT | {"kind": "sphere", "recess_outer_angle": "55 deg", "outer_angle": "75 deg"} | mm(diameter=100)
ROUNDED = {"shape": "rectangle"} | mm(length=120, width=80, corner_radius=12)

BEARINGS = {
    "circular_pad": Sample(ROUND, [across("outer_diameter", 100, 58), across("recess_diameter", 60, -58)]),
    "rectangular_pad": Sample(
        OBLONG,
        [
            across("length", 120, 48, 40),
            across("recess_length", 80, -48, -22),
            up("width", 80, 68, 60),
            up("recess_width", 44, -68, -40),
        ],
    ),
    "annular_thrust": Sample(
        RING | {"recesses": 4, "recess_arc": "60 deg"},
        [
            across("outer_diameter", 150, 100),
            across("recess_outer_diameter", 130, 83),
            across("recess_inner_diameter", 100, -100),
            across("inner_diameter", 80, -83),
            Arc("recess_arc", -30, 30, 84),
        ],
    ),
    "journal": Sample(
        JOURNAL | {"first_recess_angle": "45 deg"},
        [
            Span("across", "360° around the diameter", 15, 375, -66, -50),
            Span("across", "recess_arc", 195, 255, 64, 32),
            Span("across", "first_recess_angle", 0, 45, 64, (50, 0)),
            up("length", 100, 387, 375),
            up("recess_length", 64, -14, 15),
        ],
    ),
    "cone": Sample(
        ROW | FLAT | {"kind": "cone"} | mm(small_diameter=60, large_diameter=110, length=80, recess_length=50),
        [
            across("large_diameter", 110, 48, 40),
            across("small_diameter", 60, -48, -40),
            up("length", 80, 64, (30, 55)),
            up("recess_length", 50, -62, (-35, -50)),
        ],
        "side",
    ),
    "sphere": Sample(
        SPHERE | {"inner_angle": "14 deg", "recess_inner_angle": "32 deg"},
        [
            Arc("inner_angle", -90, -76, 56),
            Arc("recess_inner_angle", -122, -90, 70),
            Arc("recess_outer_angle", -90, -35, 84),
            Arc("outer_angle", -165, -90, 98),
            Span("across", "diameter", -50, 50, 6),
        ],
        "meridian",
    ),
    "pad_journal": Sample(
        PADS | {"first_pad_angle": "60 deg"},
        [
            Span("across", "pad_arc", 135, 225, 66, 53),
            Span("across", "recess_arc", 152, 208, -66, -30),
            Span("across", "first_pad_angle", 0, 60, 66, 0),
            up("length", 106, 357, 345),
            up("recess_length", 60, -14, 32),
        ],
    ),
    "pad": Sample(
        OIL
        | FLAT
        | {"kind": "pad", "outline": ROUNDED, "drain_shapes": {"shape": "rectangle"} | mm(length=6, width=56)}
        | {"recess_shapes": {"shape": "circle", "repeat": 2} | mm(diameter=34, at=[32, 0])},
        [
            across("outline.length", 120, 48, 28),
            up("outline.width", 80, 68, 48),
            Span("across", "at", 0, 32, -46, (-28, 0)),
            Note("corner_radius", (-56.5, -36.5), (-48, -56)),
            Note("recess_shapes", (-32, 5), (-34, 29)),
            Note("drain_shapes", (0, 20), (33, 30)),
        ],
    ),
    "gas_thrust": Sample(
        GAS
        | FLAT
        | {"kind": "gas_thrust", "holes": 6}
        | mm(
            inner_diameter=30,
            outer_diameter=100,
            hole_circle_diameter=66,
            hole_diameter=2,
            groove_width=4,
            groove_depth=0.02,
        ),
        [
            across("outer_diameter", 100, 70),
            across("hole_circle_diameter", 66, 57),
            across("inner_diameter", 30, -57),
            Note("hole_diameter", (17.5, -29), (58, -45)),
            Note("groove_width", (-28.6, -16.5), (-58, -45)),
        ],
    ),
    "gas_journal": Sample(
        GAS
        | {"kind": "gas_journal", "holes": 8, "first_hole_angle": "22.5 deg"}
        | mm(diameter=100, length=110, row_spacing=56, hole_diameter=5),
        [
            Span("across", "360° around the diameter", 0, 360, -70, -55),
            up("length", 110, 372, 360),
            up("row_spacing", 56, -14, 22.5),
            Note("holes in each row", (157.5, 31), (180, 72)),
        ],
    ),
    "gas_cone": Sample(
        GAS
        | FLAT
        | {"kind": "gas_cone", "holes": 8}
        | mm(small_diameter=60, large_diameter=110, length=80, row_spacing=40, hole_diameter=1),
        [
            across("large_diameter", 110, 48, 40),
            across("small_diameter", 60, -48, -40),
            up("length", 80, 64, (30, 55)),
            up("row_spacing", 40, -62, (-36, -49)),
        ],
        "side",
    ),
    "gas_sphere": Sample(
        GAS
        | FLAT
        | {"kind": "gas_sphere", "inner_angle": "14 deg", "outer_angle": "75 deg", "hole_angles": "45 deg", "holes": 8}
        | mm(diameter=100, hole_diameter=1),
        [
            Arc("inner_angle", -90, -76, 58),
            Arc("hole_angles", -90, -45, 76),
            Arc("outer_angle", -165, -90, 68),
            Span("across", "diameter", -50, 50, 6),
        ],
        "meridian",
    ),
    "gas_pad": Sample(
        GAS
        | FLAT
        | {"kind": "gas_pad", "outline": ROUNDED, "vacuum_pressure": "-0.5 bar"}
        | {"vacuum_shapes": {"shape": "rectangle"} | mm(length=56, width=30, corner_radius=5)}
        | {"hole_shapes": [{"shape": "circle", "repeat": 2} | mm(diameter=2, at=[42, y]) for y in (-25, 25)]},
        [
            across("outline.length", 120, 48, 28),
            up("outline.width", 80, 68, 48),
            Note("vacuum_shapes", (10, -8), (28, -50)),
            Note("hole_shapes", (-42, -26), (-36, -50)),
        ],
    ),
    "compensator": Sample(
        GAS
        | {
            "kind": "compensator",
            "restrictor": {"kind": "slot", "pressure_ratio": 0.3},
            "spring_compliance": "8e-8 m/N",
        }
        | mm(diameter=120, sleeve_outer_diameter=150, length=110, land_start=8, land_end=30),
        [
            across("length", 110, 82, 75),
            Span("up", "diameter / 2", 0, 60, -62, -55),
            Span("up", "sleeve_outer_diameter / 2", 0, 75, 62, 55),
            Span("across", "land_start", 0, 8, 46, 56),
            Span("across", "land_end", 0, 30, 30, 56),
        ],
        "sleeve",
    ),
}


def part(bearings, geometry, view, marks, more=None, **sizes):
    return Sample(bearings, marks, view, {"geometry": geometry, "dimensions": mm(**sizes)} | (more or {}))


def slide(pushes, y, z, width):
    return OBLONG | {"pushes": pushes, "recess_in": "rotor", "centre": mm(y=y, z=z)} | mm(width=width, recess_width=14)


SLIDE = {
    f"{name}_{way}": slide(pushes or "-+"[way > 0] + "y", way * y, z, width)
    for name, pushes, y, z, width in (
        ("top", "+z", 55, 0, 44),
        ("keeper", "-z", 55, -40, 44),
        ("side", "", 80, -20, 34),
    )
    for way in (-1, 1)
}
PARTS = {
    "stud_pad": part(
        PADS,
        "stud_pad",
        "zx",
        [
            Span("up", "thickness", 35, 61, 60, 53),
            across("socket_diameter", 32, 68, 61),
            Span("up", "socket_depth", 50, 61, -60, (-16, -53)),
            across("the bearing's length", 106, 28, 35),
        ],
        thickness=26,
        socket_diameter=32,
        socket_depth=11,
    ),
    "thrust_plate": part(
        ROUND,
        "thrust_plate",
        "xz",
        [
            across("outer_diameter", 110, -8),
            across("seat_diameter", 50, 42, 22),
            across("bore_diameter", 16, 29, 22),
            Span("up", "thickness", 0, 22, 62, 55),
        ],
        thickness=22,
        seat_diameter=50,
        outer_diameter=110,
        bore_diameter=16,
    ),
    "spindle_rotor": part(
        {"up": RING | mm(position=30), "down": RING | {"pushes": "-z"} | mm(position=-30)},
        "spindle_rotor",
        "xz",
        [
            across("outer_diameter", 150, 86, 60),
            across("bore_diameter", 30, 68, 60),
            across("seat_diameter", 100, -70, -60),
            across("journal_diameter", 76, 1),
            up("span", 60, 84, 75),
            Span("up", "flange_thickness", 30, 60, -84, -75),
        ],
        flange_thickness=30,
        seat_diameter=100,
        bore_diameter=30,
        journal_diameter=76,
    ),
    "shaft": part(
        JOURNAL,
        "shaft",
        "zx",
        [
            Span("across", "lengths.0", -120, -60, 52, (28, 40)),
            Span("across", "lengths.1", -60, 60, 52, 40),
            Span("across", "lengths.2", 60, 130, 52, (40, 22)),
            up("diameters.0", 56, -130, -120),
            up("bore_diameter", 18, 140, 130),
            Span("across", "start, from z = 0", -120, 0, -54, (-28, 0)),
        ],
        diameters=[56, 80, 44],
        lengths=[60, 120, 70],
        start=-120,
        bore_diameter=18,
    ),
    "pad": part(
        ROUND,
        "pad",
        "xz",
        [
            across("the bearing's outline", 100, 8),
            across("seat_diameter", 40, -30, -22),
            Span("up", "thickness", -22, 0, 57, 50),
        ],
        thickness=22,
        seat_diameter=40,
    ),
    "bushing": part(
        JOURNAL,
        "bushing",
        "zx",
        [across("length", 120, -70, -62), across("seat_length", 60, 70, 62), up("outer_diameter", 124, 68, 60)],
        outer_diameter=124,
        length=120,
        seat_length=60,
    ),
    "cup": part(
        SPHERE,
        "cup",
        "xz",
        [across("outer_diameter", 130, -78, -70), Span("up", "thickness", -70, -50, 74, (65, 0))],
        outer_diameter=130,
        thickness=20,
    ),
    "ball": part(
        SPHERE,
        "ball",
        "xz",
        [
            across("stem_diameter", 44, 102, 95),
            Span("up", "stem_length", 45, 95, 34, 22),
            across("bore_diameter", 12, -58, -50),
        ],
        stem_diameter=44,
        stem_length=50,
        bore_diameter=12,
    ),
    "housing": part(
        {name: JOURNAL | mm(position=z, length=60, recess_length=40) for name, z in (("front", 90), ("back", -60))},
        "housing",
        "zx",
        [
            Span("across", "start", -100, 0, -84, (-70, 0)),
            Span("across", "end", 0, 130, -84, (0, -70)),
            Span("across", "seat_length", 20, 100, 82, 70),
            Span("across", "seat_position", 0, 60, 108, (0, 70)),
            up("outer_diameter", 140, 140, 130),
            Note("relief", (15, 44), (15, 12)),
        ],
        outer_diameter=140,
        start=-100,
        end=130,
        relief=8,
        seat_length=80,
        seat_position=60,
    ),
    "tube": part(
        JOURNAL,
        "tube",
        "zx",
        [across("length", 160, 78, 70), up("bore_diameter", 100, -90, -80), up("outer_diameter", 140, 90, 80)],
        {"bearings": []},
        bore_diameter=100,
        outer_diameter=140,
        length=160,
    ),
    "carriage": part(
        SLIDE,
        "carriage",
        "yz",
        [
            Span("up", "top", 0, 50, 136, (80, 125)),
            Span("up", "keeper", -70, -40, 136, (125, 80)),
            Span("across", "wall", 80, 125, -82, (-40, -70)),
            across("opening", 56, -82, -70),
        ],
        top=50,
        wall=45,
        keeper=30,
        opening=56,
    ),
    "rail": part(
        SLIDE,
        "rail",
        "yz",
        [Span("up", "height", -130, 0, 95, (24, 80)), across("web", 48, -142, -130)],
        length=400,
        height=130,
        web=48,
    ),
    "keeper": part(
        SLIDE,
        "keeper",
        "yz",
        [Span("up", "thickness", -70, -40, 135, 125), Span("across", "wall", 80, 125, -32, -40)],
        {"bearings": ["keeper_1"], "held": {"on": "carriage"}},
        thickness=30,
        wall=45,
    ),
}
