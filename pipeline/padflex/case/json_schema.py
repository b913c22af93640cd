"""The JSON Schema of a case file as it is written: with units in quotes, library names, and other shorthands.

The design page builds its fields from it. For that it has three keywords of its own: "x-unit" is the usual unit of a
quantity, "x-main" lists the keys of a table that matter most, and "x-short" marks a key that is short for another.
"""

import json
import tomllib
import types
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from padflex.case.bearings.base import Edge
from padflex.case.bearings.copies import Mirror
from padflex.case.bearings.shapes import Repeat
from padflex.case.conditions import OperatingCondition
from padflex.case.geometry.drawings import Constant, built_in_names
from padflex.case.libraries import fluids as fluid_library
from padflex.case.libraries import materials
from padflex.case.model import Case
from padflex.case.restrictors.measured import MeasuredRestrictor
from padflex.case.schema import AS_LIST, Table, quantity_in
from padflex.case.tables.components import OwnComponentTable
from padflex.case.tables.directions import Heading
from padflex.case.tables.faces import Coordinates, FacePick
from padflex.case.tables.fluids import Gas, Liquid
from padflex.case.tables.loads import Moments
from padflex.case.tables.operation import Operation
from padflex.case.tables.parts import Part
from padflex.case.tables.requirements import FOR_ALL, Requirements
from padflex.case.tables.timeline import Timeline

Schema = dict[str, Any]
_PLAIN = {float: "number", int: "integer", str: "string", bool: "boolean"}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_SHORTHANDS: dict[type, Schema] = {
    materials.Material: {"type": "string", "examples": list(materials.LIBRARY)},
    FacePick: {"type": "string"},
    Mirror: {"type": ["string", "array"], "items": {"enum": ["x", "y", "z"]}},
    Edge: {"enum": ["sealed"]},
    Repeat: {"type": "integer", "minimum": 1},
}


@cache
def _glossary() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(files("padflex.case").joinpath("glossary.toml").read_text("utf-8"))


def _words(model: type[Table], key: str) -> Schema:
    """The label and the help of one key of a table."""
    for group in [*(each.__name__ for each in model.__mro__), "any"]:
        if words := _glossary().get(group, {}).get(key):
            return dict(zip(("title", "description"), words))
    raise LookupError(f"glossary.toml lacks {model.__name__}.{key}")


def _main_keys(model: type[Table]) -> list[str]:
    listed = (key for each in model.__mro__ for key in _glossary()["main"].get(each.__name__, ()))
    return [key for key in listed if key in model.model_fields]


def _quantity(unit: str) -> Schema:
    return {"type": "string", "x-unit": unit}


class _Writer:
    def __init__(self) -> None:
        self.definitions: Schema = {}

    def table(self, model: type[Table]) -> Schema:
        fields = model.model_fields
        properties = {name: self.value(field.annotation, field.metadata) for name, field in fields.items()}
        required = [name for name, field in fields.items() if field.is_required()]
        if issubclass(model, (Liquid, Gas, materials.Material)):  # a library may give what is left out
            required = []
        if issubclass(model, (Liquid, Gas)):
            properties["name"]["examples"] = list(fluid_library.LIBRARY)
        if model is Part:
            properties["length_unit"] = {"type": "string", "examples": ["mm", "m", "inch"]}
            properties["geometry"]["examples"] = list(built_in_names())
        if model is OperatingCondition:
            properties["requirements"] = self.value(Requirements, [])
        if model is Operation:
            properties["travel"] = {"anyOf": [_quantity("mm"), self.value(Coordinates, [])]}
        if key := {MeasuredRestrictor: "points", Timeline: "changes"}.get(model):  # a file may stand for it
            properties[key] = {"anyOf": [properties[key], {"type": "string"}]}
        properties = {key: _words(model, key) | own for key, own in properties.items()}
        if model is Requirements:
            limits = {key: own for key, own in properties.items() if key[:4] in ("min_", "max_")}
            properties |= {key[4:]: own | {"x-short": key} for key, own in limits.items()}
        if model is Moments:
            properties |= {f"r{key}": own | {"x-short": key} for key, own in properties.items()}
        words = {"description": " ".join(model.__doc__.split())} if model.__doc__ and model is not Case else {}
        return {
            "type": "object",
            **words,
            "properties": properties,
            "required": required,
            "x-main": _main_keys(model),
            "additionalProperties": model is OwnComponentTable,
        }

    def value(self, annotation: Any, metadata: list[Any]) -> Schema:
        origin = get_origin(annotation)
        arguments = [each for each in get_args(annotation) if each is not type(None)]
        metadata = [own for each in metadata for own in (each.metadata if isinstance(each, FieldInfo) else [each])]
        if origin is Annotated:
            return self.value(arguments[0], [*metadata, *arguments[1:]])
        if found := quantity_in(metadata):
            return _quantity(found.kind.usual)
        if get_args(Heading)[1] in metadata:
            return {
                "anyOf": [{"type": "string", "examples": ["+z", "-y"]}, {"type": "array", "items": {"type": "number"}}]
            }
        if origin in (Union, types.UnionType):
            choices = [self.value(each, metadata) for each in arguments]
            return choices[0] if len(choices) == 1 else {"anyOf": choices}
        if origin is Literal:
            return {"enum": arguments}
        if origin is tuple and arguments[-1] is not ...:
            return {"type": "array", "items": [self.value(each, []) for each in arguments], "additionalItems": False}
        if origin in (tuple, dict):
            entry = self.value(arguments[origin is dict], [])
            whole = (
                {"type": "object", "additionalProperties": entry}
                if origin is dict
                else {"type": "array", "items": entry}
            )
            return {"anyOf": [whole, entry]} if AS_LIST in metadata or FOR_ALL in metadata else whole
        if isinstance(annotation, type) and issubclass(annotation, Table):
            if annotation.__name__ not in self.definitions:
                self.definitions[annotation.__name__] = self.table(annotation)
            reference = {"$ref": f"#/definitions/{annotation.__name__}"}
            short = [own for kind, own in _SHORTHANDS.items() if issubclass(annotation, kind)]
            return {"anyOf": [reference, *short]} if short else reference
        bounds = {word: getattr(each, key) for each in metadata for key, word in _BOUNDS.items() if hasattr(each, key)}
        return {"type": _PLAIN[annotation], **bounds} if annotation in _PLAIN else {}


def schema_of(model: type[Table]) -> Schema:
    """That of a table, with the definitions of all the tables in it."""
    writer = _Writer()
    return writer.table(model) | {"definitions": writer.definitions}


def dimensions_schema(constants: Mapping[str, Constant]) -> Schema:
    """That of the `dimensions` of one built-in part."""
    properties = {}
    for key, constant in constants.items():
        value = _quantity(constant.unit) if constant.unit else {"type": "number"}
        title, description = _glossary()["dimensions"][key]
        value = {"type": "array", "items": value} if constant.is_list else value
        properties[key] = {"title": title, "description": description} | value
    required = [key for key, constant in constants.items() if constant.group == "Required"]
    return {"type": "object", "properties": properties, "required": required, "x-main": []}


def schema_text() -> str:
    return json.dumps({"title": "padflex case"} | schema_of(Case), indent=1) + "\n"
