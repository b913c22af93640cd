"""A page as one HTML file that needs no network."""

import base64
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from padflex.report.layout.blocks import Page
from padflex.support.files import write_text


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("padflex.report", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment


def plotly_script() -> str:
    return files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")


def rendered(template: str, **values: object) -> str:
    """A template under report/, filled in."""
    return _templates().get_template(template).render(version=version("padflex"), **values)


def write_html(page: Page, path: Path) -> None:
    write_text(path, rendered("layout/page.html", page=page, plotly=plotly_script()))


def fragment_of(page: Page) -> str:
    """Its verdict and its printed sections, with no script, for a place in another page."""
    return rendered("layout/fragment.html", page=page)
