"""A page as one HTML file that needs no network."""

import base64
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from padflex.report.layout.blocks import Page
from padflex.support.files import replacing


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("padflex.report", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment


def plotly_script() -> bytes:
    return files("plotly").joinpath("package_data", "plotly.min.js").read_bytes()


def rendered(template: str, **values: object) -> str:
    """A template under report/, filled in."""
    return _templates().get_template(template).render(version=version("padflex"), **values)


def write_html(page: Page, path: Path) -> None:
    """Plotly's megabytes go straight into the file. No user's text can pose as their place, since it is escaped."""
    before, after = rendered("layout/page.html", page=page).encode(errors="replace").split(b"<!-- plotly -->")
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.writelines([before, b"<script>", plotly_script(), b"</script>", after])


def fragment_of(page: Page) -> str:
    """Its verdict and its printed sections, with no script, for a place in another page."""
    return rendered("layout/fragment.html", page=page)
