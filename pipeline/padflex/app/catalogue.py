"""All that the page needs to know to show a case's fields, whether or not the case is sound."""

import tomllib
from functools import cache
from importlib.resources import files

from padflex.briefs.brief import Brief, keys_of_kind
from padflex.briefs.gallery import examples
from padflex.case.geometry.drawings import built_in_dimensions, built_in_names
from padflex.case.json_schema import Schema, dimensions_schema, schema_of
from padflex.case.libraries import fluids, materials
from padflex.case.model import Case
from padflex.support.files import shipped
from padflex.support.processes import Message


def _example_cases() -> dict[str, str]:
    """The title of each example that is neither a study nor a script."""
    paths = {name: shipped("workflows") / f"{name}.toml" for name in examples()}
    is_a_case = {name: path.exists() and b"\nstudy =" not in path.read_bytes() for name, path in paths.items()}
    return {name: title for name, title in examples().items() if is_a_case[name]}


def _briefs() -> dict[str, Schema]:
    """The fields of each kind's brief."""
    fields = schema_of(Brief)["properties"]
    fields["oil"]["examples"] = list(fluids.LIBRARY)
    fields["material"]["examples"] = list(materials.LIBRARY)
    return {kind: {key: fields[key] for key in keys_of_kind(kind)} for kind in fields["kind"]["enum"]}


@cache
def catalogue() -> Message:
    return {
        "schema": schema_of(Case),
        "dimensions": {name: dimensions_schema(built_in_dimensions(name)) for name in built_in_names()},
        "briefs": _briefs(),
        "fluids": fluids.LIBRARY,
        "materials": materials.LIBRARY,
        "starters": tomllib.loads(files("padflex.app").joinpath("starters.toml").read_text("utf-8")),
        "examples": _example_cases(),
        "sketches": [path.stem for path in shipped("docs/sketches").glob("*.png")],
    }
