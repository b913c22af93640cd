"""A page as one HTML file that needs no network."""

import base64
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from padflex.files import write_text
from padflex.report.blocks import Page


def write_html(page: Page, path: Path) -> None:
    environment = Environment(
        loader=PackageLoader("padflex.report", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    plotly = files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")
    write_text(path, environment.get_template("page.html").render(page=page, plotly=plotly, version=version("padflex")))
