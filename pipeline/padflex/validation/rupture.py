"""Rupture that conserves oil: the pocket slider's closed form, and Lund and Thomsen's grooved journal."""

import math
from collections.abc import Iterator

from padflex.analysis.solution import solution_of
from padflex.analysis.solve import solve
from padflex.validation.comparison import OIL, Comparison, case_of, state_of, within

_SLIDER = (
    "It is wrapped around a journal, which has no side edges, and slides along z between two ring grooves. Our ambient "
    "pressure stands for the cavity's. The rupture must end between the last node with a void and the next."
)
_TABLE = {  # by the Sommerfeld number: eccentricity, attitude, then Kxx, Kxy, Kyx, Kyy and Bxx, Bxy, Byy
    0.917: (0.372, 57.45, (2.12, 4.01, -1.30, 1.85), (7.70, 2.06, 3.23)),
    0.379: (0.570, 45.43, (3.33, 3.64, -0.43, 1.68), (6.76, 1.87, 1.89)),
}
_GROOVES = (
    "The table has Reynolds' condition, and grooves over the whole length at no pressure. Ours end 0.5 mm from the "
    "edges and have 0.01 bar. A coefficient is held to 1 % of the largest in its matrix."
)


def pocket_slider() -> Iterator[Comparison]:
    def ring(z: float, length: float) -> dict[str, object]:
        return {"shape": "rectangle", "arc": "360 deg", "length": f"{length} mm", "at": ["0 deg", f"{z} mm"]}

    slider = {"kind": "journal", "diameter": "10 mm", "length": "14 mm", "clearance": "1.025 um"} | {
        "form_error": {"taper": "-0.07 um"},
        "recess_shapes": [ring(-5.5, 1), ring(5.5, 1)],
        "groove_shapes": [ring(-1.5, 3) | {"depth": "1 um"}],
        "recess_depth": "1 mm",
        "supply_pressure": "1 bar",
        "restrictor": {"kind": "none"},
    }
    result = solve(case_of({"main": slider}, fluid=OIL | {"viscosity": "10 cP"}, velocity={"z": "1 m/s"}))
    field = solution_of(result).fields()["rigid"][0]
    source = "Closed form, after Fowell"
    assert field.fill is not None
    along = 5 + 1e3 * field.mesh.nodes[1]
    pocket = (along > 1.99) & (along < 5)
    # The first groove feeds the slider and its own outer land, whose gap falls from 1.06 to 1.055 um over 1 mm.
    outer = 1.06e-6 * 1.055e-6 / 2.115e-6 - 1e5 * 1.0575e-6**3 / (12 * 0.01 * 1e-3)
    flow = result.state.bearings["main"].recess_flows[0] / (math.pi * 0.01) + outer
    yield within(1e-3, source, "Pocket slider, flow", 522.96, 1e9 * flow, "µm·mm/s", _SLIDER)
    yield within(1e-3, source, "Pocket slider, peak pressure", 9.809, field.pressure.max() / 1e6, "MPa", _SLIDER)
    last = along[pocket & (field.fill < 1)].max()
    first = along[along > last + 1e-6].min()
    yield Comparison(
        source, "Pocket slider, end of the rupture", 3.611, (first + last) / 2, "mm", (first - last) / 2, _SLIDER
    )


def lund_and_thomsen() -> Iterator[Comparison]:
    groove = {"shape": "rectangle", "arc": "20 deg", "length": "49 mm", "at": ["90 deg", "0 mm"], "repeat": 2}
    journal = {"kind": "journal", "diameter": "100 mm", "length": "50 mm", "clearance": "100 um"}
    journal |= {"recess_depth": "3 mm", "supply_pressure": "0.01 bar"}
    bearings = {"main": journal | {"recess_shapes": [groove], "restrictor": {"kind": "none"}}}
    for sommerfeld, (eccentricity, attitude, stiffness, damping) in _TABLE.items():
        load = 0.02 * 50 * 0.05 * 0.1 * 500**2 / sommerfeld
        source = "Lund and Thomsen"
        state = state_of(bearings, speed="3000 rpm", load={"x": f"{load} N", "y": "0 N"})
        x = state.displacement.x
        y = state.displacement.y
        what = f"Two grooves, S = {sommerfeld}"
        yield within(0.01, source, f"{what}, eccentricity", eccentricity, math.hypot(x, y) / 1e-4, note=_GROOVES)
        yield Comparison(source, f"{what}, attitude", attitude, math.degrees(math.atan2(y, x)), "deg", 0.5, _GROOVES)
        for letter, terms, published, matrix, unit in (
            ("K", ("xx", "xy", "yx", "yy"), stiffness, state.stiffness, 1e-4 / load),
            ("B", ("xx", "xy", "yy"), damping, state.damping, 1e-4 * 100 * math.pi / load),
        ):
            for term, value in zip(terms, published):
                ours = getattr(matrix, term) * unit
                yield Comparison(source, f"{what}, {letter}{term}", value, ours, "", 0.01 * max(published), _GROOVES)
