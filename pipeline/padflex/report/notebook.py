"""How a result and a study show themselves in a notebook."""

from padflex.analysis.solution import solution_of
from padflex.report.layout.blocks import Page, Section
from padflex.report.layout.html import fragment_of
from padflex.report.layout.tables import result_table
from padflex.report.run.answers import cards_of, level_of, verdict_of
from padflex.report.run.many_pads import pad_tables
from padflex.report.studies.folder import page_of
from padflex.report.views.machine import MachineViews
from padflex.results import Result
from padflex.studies.study import Study


def _result_html(result: Result) -> str:
    tables = [result_table(result, "metric"), *pad_tables(result, "metric")]
    page = Page(
        result.case.get("title", ""),
        verdict_of(result, "metric"),
        level_of(result),
        [Section("Main figures", tables, True)],
        result.warnings,
    )
    page.lead = [cards_of(result, "metric")]
    if result._solution:  # a result from a file has no fields
        solution = solution_of(result)
        page.lead.insert(0, MachineViews(solution, list(solution.fields().values())[-1], "metric").machine())
    return fragment_of(page)


def notebook_html(shown: object) -> str:
    """A result's main figures and picture, or a study's report, as a fragment of HTML."""
    if isinstance(shown, Study):
        return fragment_of(page_of(shown, "metric"))
    assert isinstance(shown, Result)
    return _result_html(shown)
