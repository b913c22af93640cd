"""The reports of a correction of form, and of error motion."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from padflex.analysis.form.grinding import by_pad
from padflex.case.model import Case
from padflex.report.layout.blocks import Block, Card, Cards, Page, Plot, Section, Table
from padflex.report.layout.plots import COLOURS, label, line, listed, plot, text
from padflex.report.layout.tables import cell, unit_of
from padflex.report.run.answers import spoken
from padflex.report.run.trace_plots import trace_section
from padflex.report.studies.parts import input_axis, shown, study_page
from padflex.results.measures import ANGLE, GAP, LENGTH, System, number, typeset
from padflex.studies.study import Study
from padflex.support.arrays import Floats
from padflex.support.words import joined
from padflex.surfaces import COORDINATES

_FIGURES = {"unevenness": "Unevenness", "min_clearance": "Least gap", "least_stiffness": "Stiffness", "flow": "Flow"}


def _fine(path: str, value: float | None, system: System) -> str:
    """An unevenness below a nanometre is round-off."""
    return cell(path, value and round(value, 9) if path == "unevenness" else value, system, 3)


def _instruction(name: str, own: dict[str, Any], case: Case, system: System) -> str:
    """The change of size comes first, since the depths count from there."""
    clearance = case.bearings[name].clearance
    depth, gap, drawn = (
        spoken("unevenness", size, system) for size in (own["depth"], own["gap_at_highest_point"], clearance)
    )
    if bore := own.get("bore"):
        made, usual, shaft = (
            f"{LENGTH.shown(size, system):.{4 if system == 'metric' else 5}f} {LENGTH.unit(system)}"
            for size in (bore, bore - 2 * own["change_of_size"], bore - 2 * own["gap_at_highest_point"])
        )
        size = f"bore it to {made} in place of {usual}, on a shaft of {shaft}"
    else:
        change = spoken("unevenness", abs(own["change_of_size"]), system)
        size = f"leave the face {change} {'higher' if own['change_of_size'] < 0 else 'lower'} than drawn"
    return (
        f"In {name}, first {size}: the gap is then {gap}, and not {drawn}. From that face, the one with the recesses, "
        f"remove up to {depth}. Do not take the depths from the face as it is drawn."
    )


def _map_blocks(
    name: str, places: dict[str, Floats], depths: Floats, deepest: float, system: System
) -> Iterator[Block]:
    measures = {place: ANGLE if place == "angle" else LENGTH for place in places}
    lines = [measures[place].shown(values, system) for place, values in places.items()]
    titles = [
        label(place.capitalize() if len(place) > 1 else place, measure, system) for place, measure in measures.items()
    ]
    remove = GAP.shown(depths, system)
    unit = label("Remove", GAP, system)
    digits = 2 if system == "metric" else 4
    if len(lines) == 1:
        yield plot(f"To remove from {name}", [line(lines[0], remove)], titles[0], unit, yaxis={"autorange": "reversed"})
        rows = [[f"{place:.5g}", f"{depth:.{digits}f}"] for place, depth in zip(lines[0], remove)]
        yield Table([titles[0], unit], rows[:: len(rows) // 16 + 1], 0)
        return
    style = {"colorscale": "Viridis", "zmin": 0, "zmax": GAP.shown(deepest, system)}
    contour = {"type": "contour", "x": listed(lines[0]), "y": listed(lines[1]), "z": listed(remove.T), **style}
    yield plot(
        f"To remove from {name}", [contour | {"colorbar": {"title": {"text": text(unit)}, "thickness": 14}}], *titles
    )
    rows_kept, columns = (np.arange(0, len(each), step) for each, step in zip(lines, (max(len(lines[0]) // 20, 2), 2)))
    rows = [[f"{lines[0][row]:.4g}", *(f"{depth:.{digits}f}" for depth in remove[row, columns])] for row in rows_kept]
    yield f"{unit} from {name}, with {titles[1]} across."
    yield Table([titles[0], *(f"{round(place, 6) + 0.0:.4g}" for place in lines[1][columns])], rows, 1)


def _form_blocks(name: str, own: dict[str, Any], system: System) -> Iterator[Block]:
    """Each pad has a map and a table of its own."""
    for pad, (places, depths) in enumerate(by_pad(own["places"], own["remove"], own["pads"])):
        yield from _map_blocks(
            f"pad {pad} of {name}" if own["pads"] > 1 else name, places, depths, own["depth"], system
        )


def _what_it_wins(figures: dict[str, dict[str, float]], won_back: dict[str, float]) -> tuple[str, bool]:
    """In words, and whether the machine is worse off in any way."""
    won = [
        f"{share:.0%} of the {'lost' if name == 'stiffness' else 'added'} {name}"
        for name, share in won_back.items()
        if share >= 0.005
    ]
    words = f" With its change of size it wins back {' and '.join(won)}." * bool(won)
    before, after = (figures[key] for key in ("before", "after"))
    losses = []
    for key, name, sign in (("least_stiffness", "stiffness", -1), ("flow", "flow", 1)):
        change = after.get(key, 0.0) / before[key] - 1 if before.get(key) else 0.0
        if sign * change > 1e-3 and won_back.get(name, -(name == "stiffness")) < 0:
            losses.append(f"{'lowers' if sign < 0 else 'raises'} the {name} by {abs(change):.1%}")
    return words + f" But it {' and '.join(losses)}." * bool(losses), bool(losses)


def correct_page(study: Study, system: System) -> Page:
    findings = study.findings
    points = study._points
    figures = findings["figures"]
    bearings = findings["bearings"]
    before = figures["before"]
    after = figures["after"]
    deepest = spoken("unevenness", max(own["depth"] for own in bearings.values()), system)
    profile = joined(list(dict.fromkeys(own["profile"] for own in bearings.values())), "or a")
    verdict = f"A {profile} of {deepest} takes the gap's unevenness from "
    verdict += " to ".join(f"{_fine('unevenness', each['unevenness'], system)}" for each in (before, after))
    outcome, is_worse = _what_it_wins(figures, findings["won_back"])
    verdict += f" {unit_of('unevenness', system)}.{outcome}"
    states = {"rigid": "Rigid parts", "before": "As it is", "size_alone": "Change of size alone", "after": "Corrected"}
    states = {key: title for key, title in states.items() if figures.get(key)}
    rows = [
        [title, unit_of(path, system), *(_fine(path, figures[key].get(path), system) for key in states)]
        for path, title in _FIGURES.items()
    ]
    half = len(points) // 2
    columns = _FIGURES | {"contact_share": "Lands in contact"}
    away = [
        [
            points.designs[row]["condition"],
            *(
                " → ".join(dict.fromkeys(_fine(path, points[path][each], system) for each in (row, row + half)))
                for path in columns
            ),
        ]
        for row in range(half)
    ]
    note = (
        "Each cell has the face as it is, and then the corrected one. Start-up is at rest with the pressure on, and "
        "cold is at speed before anything has warmed. With the pressure off, the faces are unloaded and centred, and "
        "the lands in contact are those within a micrometre of the highest point."
    )
    header = ["Condition", *(f"{title}\n[{unit_of(path, system)}]" for path, title in columns.items())]
    sections = [
        Section("At the operating point", [Table(["", "Unit", *states.values()], rows, 2)], printed=True),
        *(Section(f"The form of {name}", list(_form_blocks(name, own, system))) for name, own in bearings.items()),
        Section("Away from the operating point", [Table(header, away), note], printed=True),
    ]
    page = study_page(study, verdict, sections)
    page.advice = [_instruction(name, own, study.case, system) for name, own in bearings.items()]
    if is_worse and page.level == "good":
        page.level = "warning"
    return page


def _trade_names(along: str, up: str) -> dict[str, str]:
    if along == "turn":
        return {"x": "Radial, x", "y": "Radial, y", "z": "Axial", "rx": "Tilt about x", "ry": "Tilt about y"}
    names = {axis: f"Straightness, {axis}" for axis in "xyz" if axis != along}
    return names | {f"r{axis}": "Roll" if axis == along else "Yaw" if axis == up else "Pitch" for axis in "xyz"}


def _polar(title: str, angles: Any, values: Any, unit: str) -> Plot:
    """About a base circle, as a spindle analyser draws it."""
    span = float(np.ptp(values))
    trace = {
        "type": "scatterpolar",
        "theta": listed(angles),
        "r": listed(values),
        "mode": "lines",
        "line": {"color": COLOURS[0]},
    }
    radial = {
        "range": [float(values.min()) - 1.5 * span, float(values.max()) + 0.1 * span],
        "tickvals": listed([values.min(), values.max()]),
        "tickformat": ".2g",
    }
    return plot(f"{title} [{unit}]", [trace], "", "", polar={"radialaxis": radial}, margin={"t": 70, "b": 30})


def _averaging(study: Study, system: System) -> list[Block]:
    own = study.findings["averaging"]
    allowed = study.findings.get("allowed")
    turns = "harmonic" in own
    x = own["harmonic"] if turns else LENGTH.shown(own["wavelength"], system)
    title = "Waves in a turn" if turns else label("Wavelength", LENGTH, system)
    worst = {face: np.max([each[axis] for axis in "xyz"], axis=0) for face, each in own["faces"].items()}
    traces = [
        {"type": "bar", "x": listed(x), "y": listed(factors), "name": text(face)}
        if turns
        else line(x, factors, face, colour, mode="lines+markers")
        for colour, (face, factors) in enumerate(worst.items())
    ]
    columns = [[f"{factor:.3f}" for factor in factors] for factors in worst.values()]
    header = [title, *(face.replace(" + ", "\n+ ") for face in worst)]
    if allowed:
        header.append(label("Allowed form,\npeak to valley", GAP, system))
        columns.append(["any" if each is None else number(GAP.shown(each, system), 3) for each in allowed["form"]])
    rows = [[f"{place:.4g}", *cells] for place, *cells in zip(x, *columns)]
    note = "The factor is the tool's greatest motion along x, y or z, over a wave's own size on that face alone."
    note += (
        " The allowed form is one wave on all faces at once, in the worst phases, and must stay well below the gap."
        * bool(allowed)
    )
    return [
        plot(
            "Averaging factor",
            traces,
            title,
            "Motion over form",
            "" if turns else "x",
            xaxis={"dtick": 1} if turns else {"tickvals": [float(f"{each:.3g}") for each in x[::3]]},
        ),
        Table(header, rows, 0),
        note,
    ]


def motion_page(study: Study, system: System) -> Page:
    findings = study.findings
    points = study._points
    names = _trade_names(findings["along"], findings.get("up", "z"))
    motion = findings["error_motion"]
    turns = findings["along"] == "turn"
    title, places = input_axis(next(iter(points.inputs.values())), system)
    largest = max(motion[axis] * (0.05 if axis[0] == "r" else 1) for axis in COORDINATES)
    moving = [axis for axis in names if motion[axis] * (0.05 if axis[0] == "r" else 1) > 2e-3 * largest]
    sizes = {axis: spoken(f"error_motion.{axis}", motion[axis] * (axis in moving), system) for axis in names}
    plots: list[Block] = []
    for axis in moving:
        values = shown(points, f"error_motion.{axis}", system)
        unit = unit_of(f"error_motion.{axis}", system)
        plots.append(
            _polar(names[axis], places, values, unit)
            if turns
            else plot(names[axis], [line(places, values)], title.capitalize(), f"{names[axis]} [{unit}]")
        )
    place = {"tool_point": "the tool", "origin": "the origin"}.get(
        findings["at"], findings["at"].replace("loads.", "the load ")
    )
    worst = max((axis for axis in names if len(axis) == 1), key=motion.__getitem__)
    way = "one turn" if turns else "the travel"
    verdict = f"From peak to valley, {place} moves by {sizes[worst]} along {worst} over {way}."
    if (allowed := findings.get("allowed")) and allowed["times_the_given_form"]:
        within = spoken("error_motion.x", allowed["within"], system)
        times = allowed["times_the_given_form"]
        if times < 1:
            verdict = f"FAIL: the error motion is {number(1 / times, 2)} times the {within} that is allowed. {verdict}"
        verdict += f" For {within}, the form may be {number(times, 2)} times as deep as it is."
    beside = {axis: spoken(f"error_motion.{axis}", size, system) for axis, size in findings.get("run_out", {}).items()}
    beside |= {
        axis: spoken("error_motion.rx", round(own, 12), system) for axis, own in findings.get("slope", {}).items()
    }
    rows = [[names[axis], typeset(size), typeset(beside.get(axis, ""))] for axis, size in sizes.items()]
    table = Table(["", "Peak to valley", "With the run-out" if turns else "Slope of the fitted line"], rows)
    note = "Straightness is measured from the line that fits the path best, as in ISO 230-1."
    if turns:
        note = "Radial and tilt error motion leave out what comes once in a turn, as in ISO 230-7. That is run-out."
    sections = [
        Section("Error motion", [*plots, table, note], printed=True),
        trace_section(study.case, system),
        Section("Averaging", _averaging(study, system), printed=True),
    ]
    page = study_page(study, verdict, sections)
    page.lead = [Cards([Card(names[axis], sizes[axis], "from peak to valley") for axis in moving])] * bool(moving)
    return page
