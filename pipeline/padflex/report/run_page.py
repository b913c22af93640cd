"""The report of one solved case."""

from collections.abc import Sequence

from padflex.analysis.fields import FilmField
from padflex.case.model import Case
from padflex.measures import System
from padflex.report import film_plots
from padflex.report.blocks import Block, Page, Section
from padflex.report.curve_plots import modes_section
from padflex.report.plots import line, plot
from padflex.report.tables import cell, matrix_table, requirements_table, result_table, unit_of
from padflex.results import Result, flattened


def inputs_of(case: Case) -> dict[str, str]:
    return {key: str(value) for key, value in flattened(case.tables).items()}


def _verdict(result: Result, system: System) -> str:
    def spoken(path: str, value: float) -> str:
        return f"{cell(path, value, system, 3)} {unit_of(path, system)}".strip()

    state = result.state
    lead = "Solved."
    if checks := result.requirements:
        name, check = min(checks.items(), key=lambda item: item[1].margin)
        value = "no value" if check.value is None else f"{spoken(check.figure, check.value)} {check.governed_by}"
        governs = f"{name} governs: {value.strip()} against {spoken(check.figure, check.limit)}"
        governs += f", but {check.doubt.rstrip('.')}" * bool(check.doubt)
        failed = ", ".join(name for name, check in checks.items() if not check.passed)
        lead = f"FAIL on {failed}. {governs}." if failed else f"PASS: every requirement is met. {governs}."
    words = f"{lead} The least gap is {spoken('min_clearance', state.min_clearance)}."
    if dynamics := state.dynamics:
        hammer = {None: "", True: ", by pneumatic hammer", False: ", with no pneumatic hammer"}[
            dynamics.pneumatic_hammer
        ]
        words += f" The rotor is {'stable' if dynamics.stable else 'UNSTABLE'}{hammer}."
    if result.rigid and result.coupled and state.parts:
        pairs = {
            "flow": (result.rigid.flow, state.flow),
            "the least stiffness": (result.rigid.least_stiffness or 0.0, state.least_stiffness or 0.0),
        }
        changes = [f"{name} by {100 * (new / old - 1):+.1f} %" for name, (old, new) in pairs.items() if old > 0]
        words += f" Against rigid parts, deflection changes {' and '.join(changes)}." if changes else ""
    return words


def summary_page(case: Case, result: Result, system: System) -> Page:
    """The verdict and the tables, which need no fields."""
    blocks: list[Block] = [result_table(result, system)]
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
        blocks.append("± is the mesh's error, estimated as three times the change on a mesh 1.5 times as fine.")
    sections = [Section("Main figures", blocks, printed=True), modes_section(result)]
    if result.requirements:
        sections.append(Section("Requirements", [requirements_table(result.requirements, system)], printed=True))
    return Page(
        title=case.title or case.name,
        verdict=_verdict(result, system),
        level="bad"
        if result.passed is False or (result.state.dynamics and not result.state.dynamics.stable)
        else "warning"
        if result.warnings
        else "good",
        sections=sections,
        warnings=result.warnings,
        inputs=inputs_of(case) | {"mesh": result.mesh},
    )


def film_sections(fields: dict[str, list[FilmField]], system: System) -> list[Section]:
    """`fields` holds the films of each state; the maps are of the last."""
    sections = []
    for bearing in dict.fromkeys(field.bearing for field in list(fields.values())[-1]):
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
