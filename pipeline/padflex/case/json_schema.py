"""The JSON Schema of a case file as it is written: with units in quotes, library names, and other shorthands."""

import json
import types
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from padflex.case.bearings.base import Edge
from padflex.case.bearings.copies import Mirror
from padflex.case.bearings.shapes import Repeat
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
            properties["viscosity"] = {"type": "string", "description": "A viscosity, with its unit: cP or cSt."}
        if model is Requirements:
            properties |= {name[4:]: own for name, own in properties.items() if name[:4] in ("min_", "max_")}
        if model is Moments:
            properties |= {f"r{name}": own for name, own in properties.items()}
        if key := {MeasuredRestrictor: "points", Timeline: "changes"}.get(model):  # a file may stand for it
            properties[key] = {"anyOf": [properties[key], {"type": "string"}]}
        words = {"description": " ".join(model.__doc__.split())} if model.__doc__ and model is not Case else {}
        return {
            "type": "object",
            **words,
            "properties": properties,
            "required": required,
            "additionalProperties": model is OwnComponentTable,
        }

    def value(self, annotation: Any, metadata: list[Any]) -> Schema:
        origin = get_origin(annotation)
        arguments = [each for each in get_args(annotation) if each is not type(None)]
        metadata = [own for each in metadata for own in (each.metadata if isinstance(each, FieldInfo) else [each])]
        if origin is Annotated:
            return self.value(arguments[0], [*metadata, *arguments[1:]])
        if found := quantity_in(metadata):
            return {
                "type": "string",
                "description": f"{found.kind.name.capitalize()} with its unit, such as {found.kind.usual}.",
            }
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


def schema_text() -> str:
    writer = _Writer()
    whole = {"title": "padflex case"} | writer.table(Case)
    writer.definitions["Part"]["properties"]["length_unit"] = {"type": "string", "examples": ["mm", "m", "inch"]}
    writer.definitions["OperatingCondition"]["properties"]["requirements"] = writer.value(Requirements, [])
    length = {"type": "string", "description": "Length with its unit, such as mm."}
    writer.definitions["Operation"]["properties"]["travel"] = {"anyOf": [length, writer.value(Coordinates, [])]}
    return json.dumps(whole | {"definitions": writer.definitions}, indent=1) + "\n"
