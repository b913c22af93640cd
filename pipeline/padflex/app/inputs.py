"""The page's fields, from the case's own models: one for each value that is written, and for each that could be."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from padflex.case import units
from padflex.case.libraries import fluids as fluid_library
from padflex.case.libraries import materials
from padflex.case.model import Case
from padflex.case.schema import QuantityReader, Table, made_of, quantity_in
from padflex.case.tables.requirements import Requirements

Path = tuple[str | int, ...]
Field = dict[str, Any]
_FIXED = ("version", "kind", "source", "geometry", "bearings", "part", "drawn_in", "length_unit", "table", "shape")


def _leaves(path: Path, written: Any) -> Iterator[tuple[Path, Any]]:
    if not isinstance(written, dict | list):
        yield path, written
        return
    for step, own in written.items() if isinstance(written, dict) else enumerate(written):
        yield from _leaves((*path, step), own)


def _field(path: Path, value: Any, pieces: list[Any], reader: QuantityReader | None) -> Field:
    field: Field = {"path": path, "value": value, "type": "text", "unit": reader.kind.usual if reader else ""}
    if choices := [each for piece in pieces if get_origin(piece) is Literal for each in get_args(piece)] * (not reader):
        return field | {"type": "choice", "choices": choices} if float not in pieces else field | {"type": "number"}
    if path == ("fluid", "name"):
        return field | {"type": "choice", "choices": list(dict.fromkeys(filter(None, [*fluid_library.LIBRARY, value])))}
    if bool in pieces:
        return field | {"type": "choice", "choices": [True, False]}
    if not (reader or isinstance(value, str)) and (int in pieces or float in pieces or value is not None):
        return field | {"type": "whole" if int in pieces else "number", "number": value}
    with suppress(ValueError):
        number, unit = units.split(value or "")
        if units.is_unit(unit):
            return field | {"number": number, "unit": unit}
    return field


def _holds_values(pieces: list[Any]) -> bool:
    return not any(isinstance(each, type) and issubclass(each, Table) for each in pieces)


def _is_open(name: str, own: Any) -> bool:
    """Whether its entries are not known before they are written."""
    return isinstance(own, tuple) or name == "dimensions"


def _fields(path: Path, written: Any, table: Table) -> Iterator[Field]:
    for name, info in type(table).model_fields.items():
        key = name[4:] if isinstance(table, Requirements) and name[4:] in written else name
        own = getattr(table, name)
        given = written.get(key)
        pieces = [*made_of(info.annotation), *info.metadata]
        own = own or Requirements() if name == "requirements" else own
        if isinstance(own, materials.Material):
            yield {"path": (*path, key), "value": own.name, "type": "material", "choices": list(materials.LIBRARY)}
            if isinstance(given, dict):
                yield from (each for each in _fields((*path, key), given, own) if each["path"][-1] != "name")
        elif isinstance(own, Table) or (isinstance(own, tuple) and own and isinstance(own[0], Table)):
            entries = {(k,): each for k, each in enumerate(given)} if isinstance(given, list) else {(): given or {}}
            for (place, entry), model in zip(entries.items(), own if isinstance(own, tuple) else [own]):
                if isinstance(entry, dict) and (given is not None or not isinstance(own, tuple)):
                    yield from _fields((*path, key, *place), entry, model)
        elif isinstance(own, dict) and own and isinstance(next(iter(own.values())), Table):
            for entry, table_of_entry in given.items():
                model = own.get(entry) or own[f"{entry}_1"]  # a bearing may stand for several copies
                if isinstance(table_of_entry, dict):
                    yield from _fields((*path, key, entry), table_of_entry, model)
        elif name not in _FIXED and _holds_values(pieces) and (given is not None or not _is_open(name, own)):
            yield from (_field(*leaf, pieces, quantity_in(pieces)) for leaf in _leaves((*path, key), given))


def fields_of(case: Case) -> list[Field]:
    return list(_fields((), case.tables, case))


def faults_of(message: str, name: str) -> list[dict[str, str]]:
    """Each line of an error, with the dotted key that it is about, if any."""
    faults = []
    for line in message.splitlines():
        key, colon, rest = line.removeprefix(f"{name}: ").partition(": ")
        is_key = colon and key.partition(".")[0] in Case.model_fields
        faults.append({"key": key, "text": rest} if is_key else {"key": "", "text": line})
    return faults
