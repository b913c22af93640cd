"""How a result and a study show themselves in a notebook."""

from padflex.report.answers import cards_of, level_of, verdict_of
from padflex.report.blocks import Page, Section
from padflex.report.html import fragment_of
from padflex.report.many_pads import pad_tables
from padflex.report.study_folder import page_of
from padflex.report.tables import result_table
from padflex.report.views import MachineViews
from padflex.results import Result
from padflex.studies.study import Study


def result_html(result: Result) -> str:
    solution, tables = result._solution, [result_table(result, "metric"), *pad_tables(result, "metric")]
    page = Page(
        result.case.get("title", ""),
        verdict_of(result, "metric"),
        level_of(result),
        [Section("Main figures", tables, True)],
        result.warnings,
    )
    page.lead = [cards_of(result, "metric")]
    if solution:  # a result from a file has no fields
        page.lead.insert(0, MachineViews(solution, list(solution.fields().values())[-1], "metric").machine())
    return fragment_of(page)


def study_html(study: Study) -> str:
    return fragment_of(page_of(study, "metric"))
