"""The comparisons as terminal tables, and as the manual's page."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from padflex.report.layout.blocks import Table
from padflex.report.layout.terminal import print_table, say

_PARTS = {
    "theory": ("Checks of the solver", "These test that padflex solves its equations."),
    "experiment": ("Comparisons with experiment", "These test the equations against real bearings."),
    "replay": (
        "Replays of the papers' spreadsheets",
        "These test only that `padflex.formulas` reads the handbook formulas as the papers do, slips included. They "
        "say nothing about the solver.",
    ),
}
_HEAD = """# Validation

This page is the output of `padflex validate --markdown`. The command recomputes each row, and exits with 1 if one is
outside its tolerance. `--only` takes the group names in brackets. A row marked "stated" has no tolerance: it reports a
disagreement as it is. A paper's table is held to its printed digits. [Theory](theory.md#sources) lists the sources.
The meshes are the default ones, unless a row says otherwise. The plane flows, the punch, the growths and Zhao's rig
keep the normal mesh, which a run may refine for figures that are not compared here.
"""
_HEADER = ["Source", "Figure", "Unit", "Published", "Ours", "Difference", "Tolerance", "Verdict"]


def _cells(row: dict[str, Any], notes: list[str]) -> list[str]:
    def relative(value: float, sign: str) -> str:
        if row["published"] and row["tolerance"] != 0:
            share = round(100 * value / abs(row["published"]), 4) + 0.0
            return f"{share:{sign}.{3 if abs(share) >= 10 else 2}g} %" if abs(share) < 995 else f"{share:{sign}.0f} %"
        return f"{value + 0.0:{sign}.2g}"

    mark = f" ({notes.index(row['note']) + 1})" if row["note"] else ""
    tolerance = "-" if row["tolerance"] is None else relative(row["tolerance"], "")
    verdict = {True: "ok", False: "OFF", None: "stated"}[row["passed"]]
    return [
        row["source"],
        row["what"] + mark,
        row["unit"],
        f"{row['published']:.5g}",
        f"{row['ours']:.5g}",
        relative(row["difference"], "+"),
        tolerance,
        verdict,
    ]


def _groups(rows: list[dict[str, Any]], against: str) -> Iterator[tuple[str, list[list[str]], list[str]]]:
    for group in dict.fromkeys(
        row["group"] for row in rows if ("replay" if row["replay"] else row["against"]) == against
    ):
        own = [row for row in rows if row["group"] == group]
        notes = list(dict.fromkeys(row["note"] for row in own if row["note"]))
        yield (
            f"{own[0]['title']} [{group}]",
            [_cells(row, notes) for row in own],
            [f"{n}. {note}" for n, note in enumerate(notes, 1)],
        )


def markdown(rows: list[dict[str, Any]]) -> str:
    lines = [_HEAD]
    for against, (title, purpose) in _PARTS.items():
        lines += [f"## {title}", "", purpose, ""]
        for name, table, notes in _groups(rows, against):
            cells = [_HEADER, ["---"] * 3 + ["--:"] * 4 + ["---"], *table]
            lines += [f"### {name}", "", *(f"| {' | '.join(row)} |" for row in cells), "", *notes, *[""] * bool(notes)]
    return "\n".join(lines)


def print_all(rows: list[dict[str, Any]]) -> None:
    for against, (title, _) in _PARTS.items():
        for name, table, notes in _groups(rows, against):
            say(f"{title}: {name}", "bold")
            print_table(Table(_HEADER, table, 3))
            say("\n".join([*notes, ""]))
    counts = Counter(row["passed"] for row in rows)
    say(
        f"{counts[True]} within tolerance, {counts[False]} off, {counts[None]} stated.",
        "red" if counts[False] else "green",
    )
