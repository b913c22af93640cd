"""The report of one solved case."""

from collections.abc import Iterator, Sequence

from padflex.analysis.figures.fields import FilmField
from padflex.case.model import Case
from padflex.report.layout.blocks import Block, Page, Section, Table
from padflex.report.layout.plots import line, plot
from padflex.report.layout.tables import MOST_BEARINGS, conditions_table, matrix_table, requirements_table, result_table
from padflex.report.run import film_plots
from padflex.report.run.answers import advice_of, advised, cards_of, level_of, verdict_of
from padflex.report.run.many_pads import pad_tables, plan_of
from padflex.report.run.modes import modes_section
from padflex.report.run.timeline_plots import states_section
from padflex.results import Result, dotted, flattened
from padflex.results.measures import System


def inputs_of(case: Case) -> dict[str, str]:
    """A row for each value; with many bearings, one for each of those."""
    tables = case.tables
    rows = {}
    for name, own in tables.pop("bearings").items() if len(case.bearings) > MOST_BEARINGS else ():
        rows[dotted("bearings", name)] = ", ".join(f"{key} = {value}" for key, value in flattened(own).items())
    return {key: str(value) for key, value in flattened(tables).items()} | rows


def _remedy_rows(result: Result) -> Iterator[list[str]]:
    for names, check in advised(result).items():
        yield [names]
        for remedy in check.remedies:
            settings = " ".join(f'--set "{key}={value}"' for key, value in remedy.set.items())
            margin = "" if remedy.margin is None else f"{100 * remedy.margin:+.1f} %"
            breaks = f"FAIL: {', '.join(remedy.breaks)}" * bool(remedy.breaks)
            yield [remedy.input, settings or "No value was found.", breaks, f"{remedy.sensitivity:+.2f}", margin]


def verdict_sections(result: Result, system: System) -> Iterator[Section]:
    """The requirements, the conditions, and what to change."""
    if result.requirements:
        yield Section("Requirements", [requirements_table(result.requirements, system)], printed=True)
    if result.conditions:
        yield Section("Conditions", [conditions_table(result, system)], printed=True)
    if rows := list(_remedy_rows(result)):
        table = Table(["Input", "Change", "Then", "Sensitivity", "Margin"], rows, text_columns=3)
        note = "The sensitivity is the change of the figure in per cent, for one per cent more of the input."
        yield Section("What to change", [table, note], printed=True)


def summary_page(case: Case, result: Result, system: System) -> Page:
    """The verdict and the tables, which need no fields."""
    blocks: list[Block] = [result_table(result, system), *pad_tables(result, system)]
    if any(part.held_face for part in result.state.parts.values()):
        blocks.append(
            "An elastic rotor's displacements at the origin and at the tool are those of points that are joined "
            "rigidly to its held face."
        )
    if any(part.held[0].kind == "free" for part in case.parts.values()):
        blocks.append(
            "A part that floats deflects about the mean motion of its mass, and that is the rotor's displacement at "
            "the origin. The figures at the loads do not depend on this choice."
        )
    if result.mesh_error:
        blocks.append("± is the estimated error that the meshes leave in the final state.")
    sections = [
        *verdict_sections(result, system),
        Section("Main figures", blocks, printed=True),
        states_section(result, system),
        modes_section(result, system),
    ]
    return Page(
        title=case.title or case.name,
        verdict=verdict_of(result, system),
        level=level_of(result),
        advice=list(advice_of(result)),
        lead=[cards_of(result, system)],
        sections=sections,
        warnings=result.warnings,
        inputs=inputs_of(case) | {"mesh": result.mesh},
    )


def film_sections(fields: dict[str, list[FilmField]], result: Result, system: System) -> list[Section]:
    """`fields` holds the films of each state; the maps are of the last. Of a plan's pads, the tightest has them."""
    sections = []
    final = list(fields.values())[-1]
    bearings = result.state.bearings
    shown = list(dict.fromkeys(field.bearing for field in final))
    if len(shown) > MOST_BEARINGS:
        flat = {field.bearing for field in final if field.footprint.surface.is_flat}
        tightest = min(flat, key=lambda name: (bearings[name].min_clearance, name), default=None)
        shown = [name for name in shown if name not in flat or name == tightest]
        sections.append(Section("Plan", list(plan_of(final, result, system))))
    for bearing in shown:
        own: dict[str, Sequence[FilmField]] = {
            {"coupled": "deformed"}.get(state, state): [field for field in films if field.bearing == bearing]
            for state, films in fields.items()
        }
        plots = [*film_plots.maps(list(own.values())[-1], system), *film_plots.profiles(own, system)]
        sections.append(Section(f"Bearing {bearing}", plots))
    return sections


def closing_sections(result: Result, system: System) -> list[Section]:
    states = {name: state for name in ("rigid", "coupled") if (state := result[name])}
    traces = [
        line(range(len(history)), [max(value, 1e-16) for value in history], name, colour, mode="lines+markers")
        for colour, (name, history) in enumerate((name, state.residual_history) for name, state in states.items())
    ]
    steps = ", ".join(f"{state.iterations} {name}" for name, state in states.items())
    residuals = plot("Newton's method", traces, "Iteration", "Relative residual", "y", yaxis={"dtick": 3})
    return [
        Section(
            "Coefficients",
            [
                "A row is a force, and a column a motion.",
                *(matrix_table(result, group, system) for group in ("stiffness", "damping")),
            ],
        ),
        Section("Convergence", [f"Iterations: {steps}. Final residual: {result.state.residual:.1e}.", residuals]),
    ]
