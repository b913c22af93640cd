"""What all tables of a case share: frozen models, typed quantities, and errors that name the key and the remedy."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from padflex.case import units
from padflex.errors import InputError, suggest


class KeyProblem(ValueError):
    """A fault in one key of the table that is being checked."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _read(cls, data: Any) -> Any:
        data = cls.expand(data)
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise KeyProblem(str(key), f"unknown key. {suggest(str(key), cls.model_fields)}")
        return data

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Spell out a shorthand, such as a library name, before the keys are read."""
        return data

    def require(self, *keys: str, reason: str) -> None:
        for key in keys:
            if getattr(self, key) is None:
                raise KeyProblem(key, f"is missing. {reason}")

    def forbid(self, *keys: str, reason: str) -> None:
        for key in keys:
            if key in self.model_fields_set:
                raise KeyProblem(key, f"{reason} Remove it.")

    def ascending(self, *keys: str, kind: units.Kind = units.LENGTH) -> None:
        """Each value must be clearly smaller than the next: what lies between them is a land or a recess."""
        for smaller, larger in zip(keys, keys[1:]):  # noqa: RUF007
            low, high = getattr(self, smaller), getattr(self, larger)
            if low > high * (1 - 1e-3):
                raise KeyProblem(
                    smaller,
                    f"{units.from_si(low, kind)} must be smaller than {larger}, which is {units.from_si(high, kind)}.",
                )


@dataclass(frozen=True)
class QuantityReader:
    """Reads a value with its unit. The limits lie outside real designs, and catch a slip of the unit or the sign."""

    kind: units.Kind
    least: float
    most: float

    def __call__(self, value: object) -> float:
        return units.to_si(value, self.kind, self.least, self.most)


def quantity(kind: units.Kind, least: float = -math.inf, most: float = math.inf) -> BeforeValidator:
    return BeforeValidator(QuantityReader(kind, least, most))


def quantity_in(metadata: Iterable[Any]) -> QuantityReader | None:
    """That among a field's annotations."""
    return next((each.func for each in metadata if isinstance(getattr(each, "func", None), QuantityReader)), None)


def made_of(annotation: Any) -> Iterator[Any]:
    """An annotation, and all that it is made of."""
    yield annotation
    for each in () if get_origin(annotation) is Literal else get_args(annotation):
        yield from made_of(each)


def as_written(table: Table, *left_out: str) -> dict[str, Any]:
    """The keys that a checked table was given, as a case takes them. Each has the unit that its field declares."""
    written: dict[str, Any] = {}
    for key, field in type(table).model_fields.items():
        value = getattr(table, key)
        if key not in table.model_fields_set or key in left_out or value is None:
            continue
        if reader := quantity_in([*made_of(field.annotation), *field.metadata]):
            value = units.Quantity.of(value, reader.kind)
        elif isinstance(value, Table):
            value = as_written(value)
        elif isinstance(value, tuple):
            value = [as_written(each) if isinstance(each, Table) else each for each in value]
        written[key] = value
    return written


Length = Annotated[float, quantity(units.LENGTH, 1e-6, 100)]
LengthOrZero = Annotated[float, quantity(units.LENGTH, 0, 100)]
Position = Annotated[float, quantity(units.LENGTH, -100, 100)]
Gap = Annotated[float, quantity(units.GAP, 1e-7, 5e-3)]
Angle = Annotated[float, quantity(units.ANGLE, -2 * math.tau, 2 * math.tau)]
Arc = Annotated[float, quantity(units.ANGLE, 1e-3, math.tau * (1 + 1e-12))]
Pressure = Annotated[float, quantity(units.PRESSURE, 100, 1e9)]
Density = Annotated[float, quantity(units.DENSITY, 100, 3e4)]
Temperature = Annotated[float, quantity(units.TEMPERATURE, 150, 800)]
Ratio = Annotated[float, Field(gt=0, lt=1, strict=True)]

AS_LIST = BeforeValidator(lambda value: value if isinstance(value, list) else [value])  # one entry needs no brackets

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], data: Any, name: str, context: object = None) -> Model:
    """Build a model, or raise an InputError with one line for each fault."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        lines = dict.fromkeys(f"{name}: {_explain(fault, data)}" for fault in error.errors())
        raise InputError("\n".join(list(lines)[:12])) from None


_WANTED = {
    "int": "a whole number without quotes",
    "float": "a plain number without quotes",
    "finite": "a finite number",
    "string": "text in quotes",
    "bool": "true or false",
    "dict": "a table",
    "model": "a table",
    "tuple": "a list",
    "list": "a list",
}


def _explain(fault: ErrorDetails, data: Any) -> str:
    path = _path(fault, data)
    context = fault.get("ctx", {})
    kind = fault["type"]
    if kind == "value_error":
        message = str(context["error"])
        if isinstance(context["error"], KeyProblem):
            path.append(context["error"].key)
    elif kind == "missing":
        message = "is missing. Add it."
    elif kind == "union_tag_not_found":
        path.append("kind")
        message = "is missing. Add it, to say which kind this is."
    elif kind == "union_tag_invalid":
        path.append("kind")
        kinds = context["expected_tags"].replace("'", "").split(", ")
        message = f'"{context["tag"]}" is unknown. {suggest(context["tag"], kinds)}'
    elif wanted := _WANTED.get(kind.split("_")[0]):
        message = f"must be {wanted}, not {str(fault['input'])[:40]!r}."
    else:
        message = f"{fault['msg'].replace('Input should', 'must')}, not {str(fault['input'])[:40]}."
    return f"{'.'.join(path)}: {message}" if path else message


def _path(fault: ErrorDetails, data: Any) -> list[str]:
    """The keys as the user wrote them: pydantic adds union tags, and list places where one table stood for a list."""
    path = []
    for place, step in enumerate(fault["loc"], 1):
        if (isinstance(data, dict) and step in data) or (isinstance(data, list) and isinstance(step, int)):
            data = data[step]  # type: ignore[index]
            path.append(str(step))
        elif place == len(fault["loc"]) and fault["type"] == "missing":
            path.append(str(step))
    return path
