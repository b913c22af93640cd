"""The tables of a workshop's sheet. Its pages and its workbook have the same ones."""

import math
import string
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from padflex.case.bearings.kinds import Bearing
from padflex.case.features import RESTRICTOR_FLOW_TOLERANCE
from padflex.report.layout.blocks import Section, Table
from padflex.report.layout.plots import label
from padflex.report.layout.tables import cell, unit_of
from padflex.report.run.answers import spoken
from padflex.report.sheet.sketches import Sketch, sketch_of
from padflex.results import State
from padflex.results.measures import ANGLE, GAP, LENGTH, SHARE, Measure, System, number, typeset
from padflex.support.words import joined
from padflex.workshop.acceptance import Trial
from padflex.workshop.design import Design
from padflex.workshop.dimensions import Dimension
from padflex.workshop.forms import depths_of
from padflex.workshop.plant import RESERVE, RUN_DOWN_TIME

_TEST_FLOW = Measure("m^3/s", "ml/min", "in^3/min")
_OF_A_PLACE = ("at", "angle", "points", "repeat")  # keys of a shape
_FINE = 2e-4  # metres: a size below this is given in micrometres


class Face(NamedTuple):
    """The sketch and the sizes of some like bearings."""

    title: str
    sketch: Sketch
    table: Table
    notes: list[str]


def _names(names: Sequence[str]) -> str:
    return joined(names) if len(names) < 5 else f"{names[0]}, {names[1]} and {len(names) - 2} more"


def _measure_of(dimension: Dimension) -> Measure:
    return ANGLE if dimension.is_an_angle else GAP if dimension.nominal < _FINE else LENGTH


def _limits(dimension: Dimension, system: System) -> list[str]:
    """Its size and its two limits, with as many decimals as tell these apart. One with no limits has its size alone."""
    measure = _measure_of(dimension)
    sizes = [measure.shown(dimension.nominal + own, system) for own in (0.0, dimension.below, dimension.above)]
    width = sizes[2] - sizes[1] or sizes[0] / 50
    decimals = max(0, 1 - math.floor(math.log10(width * 1.001)))
    texts = [f"{size:.{decimals}f}" for size in sizes]
    while decimals and all(text.endswith("0") for text in texts):
        decimals -= 1
        texts = [f"{size:.{decimals}f}" for size in sizes]
    return texts if dimension.above - dimension.below else [texts[0], "", ""]


def _count_words(bearing: Bearing) -> str:
    films = bearing.films()
    counts = {"pads": len(films) * (len(films) > 1), "recesses": sum(film.recesses for film in films)}
    counts["holes in each ring"] = getattr(bearing, "holes", 0) or 0
    words = [f"{count} {name}" for name, count in counts.items() if count > 1]
    first = next((own for key, own in bearing if key.startswith("first_") and key.endswith("_angle")), 0.0)
    return ", ".join(
        [bearing.kind.replace("_", " "), *words, *[f"the first at {math.degrees(first):g}°"] * bool(first)]
    )


def _spoken(value: Any) -> str:
    """A value as the case writes it."""
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {_spoken(own)}" for key, own in value.items())
    return f"({', '.join(map(_spoken, value))})" if isinstance(value, list) else typeset(str(value))


def _notes(written: dict[str, Any]) -> Iterator[str]:
    """What a table of sizes cannot hold, such as the places of shapes."""
    for key, value in written.items():
        title = key.replace("_", " ").capitalize()
        if key == "outline" or key.endswith("_shapes"):
            shapes = value if isinstance(value, list) else [value]
            places = [{own: each[own] for own in _OF_A_PLACE if own in each} for each in shapes]
            yield from [f"{title}: {'; '.join(map(_spoken, filter(None, places)))}."] * any(places)
        elif key in ("repeat", "porous", "drawn_in", "hole_angles", "preload", "pivot_offset"):
            yield f"{title}: {_spoken(value)}."


def faces_of(design: Design, system: System) -> list[Face]:
    """Bearings of the same sizes share one. A tolerance of place that only some of them have names those."""
    case = design.case
    alike: dict[str, list[str]] = {}
    dimensions = {name: design.drawing.dimensions_of(name) for name in case.bearings}
    for name, bearing in case.bearings.items():
        sizes = [own for own in dimensions[name] if own.nominal]
        alike.setdefault(
            repr((sizes, _count_words(bearing), [film.unplaced() for film in bearing.films()])), []
        ).append(name)
    faces = []
    for names in alike.values():
        bearing = case.bearings[names[0]]
        letters = iter(string.ascii_uppercase)
        rows = []
        texts = {}
        for each in dict.fromkeys(own for name in names for own in dimensions[name]):
            having = [name for name in names if each in dimensions[name]]
            letter = next(letters) if each.view else ""
            size, *limits = _limits(each, system)
            words = f"{each.name} {each.zone}".strip() + f", {_names(having)}" * (having != names)
            rows.append([letter, words, typeset(_measure_of(each).unit(system)), size, *limits])
            prefix = "Ø" * (each.view in ("bore", "shaft") or each.name.endswith("diameter"))
            texts[f"{letter} {prefix}{size}{'°' * each.is_an_angle}"] = each
        tables = case.tables["bearings"]
        written = tables.get(names[0]) or tables[names[0].rpartition("_")[0]]
        table = Table(["", "", "Unit", "Size", "Least", "Greatest"], rows, 3)
        title = f"{_names(names)}: {_count_words(bearing)}"
        faces.append(Face(title, sketch_of(bearing, texts), table, list(_notes(written))))
    return faces


def _form_tables(design: Design, system: System) -> Iterator[Table]:
    def shown(place: str, values: Any) -> tuple[str, list[str]]:
        measure = ANGLE if place == "angle" else LENGTH
        return label(place, measure, system), [f"{round(own, 6) + 0.0:.4g}" for own in measure.shown(values, system)]

    for name, bearing in design.case.bearings.items():
        pads = depths_of(bearing)
        for pad, (across, down, remove) in enumerate(pads):
            (across_title, columns), (down_title, rows) = shown(*across), shown(*down)
            cells = [
                [f"{depth:.{1 if system == 'metric' else 3}f}" for depth in row] for row in GAP.shown(remove, system)
            ]
            titles = [f"{down_title} = {row}" for row in rows] or ["all over"]
            whose = f"{name}, pad {pad}" if len(pads) > 1 else name
            yield Table(
                [f"{whose}; across: {across_title}", *columns], [[title, *own] for title, own in zip(titles, cells)]
            )


def form_section(design: Design, system: System) -> Section:
    if not (tables := list(_form_tables(design, system))):
        return Section("Form to grind", ["None: all faces are plain. `padflex correct` finds one that evens the gap."])
    words = (
        f"First make the plain face to the sizes on page 1, which allow for this form. Then remove these depths, in "
        f"{typeset(GAP.unit(system))}, from the face with the recesses."
    )
    return Section("Form to grind", [words, *tables])


def _round(path: str, value: float, system: System) -> str:
    """To three digits, with its unit and with no zeros at its end."""
    return f"{float(cell(path, value, system, 3)):g} {unit_of(path, system)}"


def restrictor_section(design: Design, system: System) -> Section:
    case = design.case
    rows = []
    for order, places in design.orders.items():
        everywhere = all(
            len(own) == len(design.result.state.bearings[name].recess_pressures) for name, own in places.items()
        )
        where = [name if everywhere else f"{name} {', '.join(map(str, own))}" for name, own in places.items()]
        sizes = (f"{key.replace('_', ' ')} {_round(f'restrictors.0.{key}', size, system)}" for key, size in order.sizes)
        flows = (order.test_flow * (1 + side * RESTRICTOR_FLOW_TOLERANCE) for side in (0, -1, 1))
        rows.append(
            [
                _names(where),
                f"{order.kind.replace('_', ' ')}: {', '.join(sizes)}",
                str(sum(map(len, places.values()))),
                f"{float(cell('max_pressure', order.test_pressure, system, 3)):g}",
                *(number(_TEST_FLOW.shown(flow, system), 3) for flow in flows),
            ]
        )
    header = [
        "For",
        "Order",
        "Count",
        f"Test at [{unit_of('max_pressure', system)}]",
        label("Flow", _TEST_FLOW, system),
    ]
    fluid = case.fluid.name or "a fluid"
    viscosity = spoken("viscosity", case.fluid.viscosity_at(), system)
    state = (
        f"at {spoken('film_temperature', case.fluid.temperature, system)} ({viscosity})"
        if case.fluid.temperature
        else f"of {viscosity}"
    )
    note = f"Test each one with {fluid} {state}, discharging into the open, and trim or select it."
    note += " A hole's flow is that at ambient pressure, with no face before it." * (case.fluid.kind == "gas")
    return Section("Restrictors", [Table([*header, "Least", "Greatest"], rows, 2), note] if rows else [])


def joint_section(design: Design, system: System) -> Section:
    state = design.result.state
    rows = []
    for name, bolts in design.case.bolts.items():
        own = state.bolts.get(name)
        torque = bolts.torque_per_force and bolts.torque_per_force * bolts.tightened_to
        rows.append(
            [
                f"{name}, in {bolts.part}",
                " ".join(filter(None, (bolts.size, bolts.grade))) or "no size is given",
                str(len(own.forces) if own else len(bolts.places)),
                cell("preload", bolts.tightened_to, system, 3),
                cell("torque", torque, system, 3),
                f"{bolts.thread_friction:g}" if torque else "-",
            ]
        )
    titles = [f"{title} [{unit_of(path, system)}]" for path, title in (("preload", "Preload"), ("torque", "Torque"))]
    notes = [
        f"In {name}, {joined(fit.bodies)} have an interference on the diameter of "
        f"{spoken('min_clearance', fit.interference, system)}."
        for name, part in state.parts.items()
        for fit in part.fits
    ]
    finished = [name for name, part in design.case.parts.items() if part.finished_after_assembly]
    notes += [f"Finish the faces of {joined(finished)} after assembly."] * bool(finished)
    tables = [Table(["Bolts", "Size", "Count", *titles, "At a friction of"], rows, 2)] * bool(rows)
    return Section("Bolts and fits", [*tables, *notes])


def plant_section(design: Design, system: System) -> Section:
    plant = design.plant
    is_gas = design.case.fluid.kind == "gas"

    def say(path: str, value: float) -> str:
        return _round(path, value, system)

    rows = []
    for supply in plant.supplies:
        need = f"The bearings take up to {say('flow', supply.needed_flow)}."
        need += " That is TOO LITTLE." if supply.flow < supply.needed_flow else ""
        why = need if supply.name else f"The most that is taken at the drawing's limits, and {RESERVE - 1:.0%} more."
        title = "Supply" if is_gas else f"Pump {supply.name}".strip()
        rows.append([title, f"{say('flow', supply.flow)} at {say('max_pressure', supply.pressure)}", why])
    rows += [
        ["Reducing valve", say("max_pressure", own), f"For {_names(names)}."] for own, names in plant.reduced.items()
    ]
    if plant.supplies and not is_gas:
        rows.append(["Motor", say("total_power", plant.motor_power), "For that flow at that pressure."])
    rating = f"{GAP.shown(plant.filter_rating, 'metric'):g} µm absolute" + ", with a dryer" * is_gas
    rows.append(["Filter", rating, "At most a third of the narrowest gap or restrictor."])
    if plant.store:
        store = say("accumulator_oil", plant.store) + f", precharged to {say('max_pressure', plant.precharge)}" * (
            not is_gas
        )
        why = f"It keeps half the pressure for {RUN_DOWN_TIME:g} s. A timeline tells whether that stops the machine."
        rows.append(
            ["Receiver" if is_gas else "Accumulator", store, "As in the case." if plant.is_store_given else why]
        )
    if not is_gas:
        why = "The motor's power and the films' friction."
        if plant.temperatures[0]:
            ends = dict.fromkeys(spoken("film_temperature", own, system) for own in plant.temperatures)
            why += f" The design was judged with the supply at {' to '.join(ends)}."
        rows.append(["Chiller", say("total_power", plant.heat), why])
    return Section("Supply", [Table(["", "Order", "Why"], rows, 3)])


def _readings(state: State) -> Iterator[tuple[str, str, Callable[[State], float]]]:
    """The label of each, a figure of its unit, and how it is read from a state."""
    yield "Flow, in all", "flow", lambda own: own.flow
    at = f" at {state.main_load}" if state.main_load else ""
    for axis in "xyz":
        if state.compliance.get(axis * 2):
            yield f"Stiffness {axis}{at}", "least_stiffness", lambda own, key=axis * 2: 1 / own.compliance[key]  # type: ignore[misc]
    if not any(state.compliance.values()):
        yield "Stiffness, weakest direction", "least_stiffness", lambda own: own.least_stiffness or math.nan
    yield "Least gap", "min_clearance", lambda own: own.min_clearance
    for name, bearing in state.bearings.items():
        for k in range(len(bearing.recess_flows)):
            words = f"Pressure, {name}" + f", recess {k}" * (len(bearing.recess_flows) > 1)
            yield words, "max_pressure", lambda own, name=name, k=k: own.bearings[name].recess_pressures[k]  # type: ignore[misc]


def _cells(trial: Trial, path: str, read: Callable[[State], float], system: System) -> list[str]:
    values = [read(state) for state in (trial.middle, *trial.ends)]
    return [cell(path, value, system, 3) for value in (values[0], min(values), max(values))]


def acceptance_section(design: Design, system: System) -> Section:
    trials = design.acceptance
    rows = [
        [words, unit_of(path, system), *(text for trial in trials for text in _cells(trial, path, read, system))]
        for words, path, read in _readings(trials[-1].middle)
    ]
    header = ["", "Unit", *(title for trial in trials for title in (trial.name, "from", "to"))]
    note = (
        "The range is from the least gaps with the thickest oil to the widest gaps with the thinnest. A restrictor at "
        f"its limit moves its recess's pressure by about {SHARE.shown(RESTRICTOR_FLOW_TOLERANCE / 2, system):g} % more."
    )
    return Section("Acceptance", [Table(header, rows, 2), note])
