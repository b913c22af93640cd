"""A bearing that is written once, and stands for its mirror images and for a row of like ones.

The copies of `top` are `top_1`, `top_2` and so on. First comes the row, and then each mirror doubles all before it.
"""

import copy
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from padflex.case import units
from padflex.case.schema import KeyProblem, Position, Table, validated
from padflex.case.tables.directions import Heading, unit_vector
from padflex.case.tables.faces import Coordinates
from padflex.errors import InputError

Tables = dict[str, Any]
_SAME_IN_A_MIRROR = {"shape", "length", "width", "diameter", "corner_radius", "depth"}  # keys of a shape


class Mirror(Coordinates):
    """The planes in which a bearing is mirrored. A list of axes stands for planes through the origin."""

    @classmethod
    def expand(cls, data: Any) -> Any:
        axes = [data] if isinstance(data, str) else data
        return dict.fromkeys(map(str, axes), "0 m") if isinstance(axes, list) else data


class Row(Table):
    count: Annotated[int, Field(ge=1, le=64, strict=True)]
    step: Coordinates  # from each to the next

    @model_validator(mode="after")
    def _goes_somewhere(self) -> "Row":
        if not any(self.step.point):
            raise KeyProblem("step", 'must lead from one to the next, as in { x = "200 mm" }.')
        return self


class _Placed(Table):
    """The keys of a bearing that tell where its copies lie."""

    mirror: Mirror | None = None
    row: Row | None = None
    pushes: Heading
    along: Heading | None = None
    centre: Coordinates = Field(default_factory=Coordinates)
    position: Position = 0.0


def _has_copies(table: Any) -> bool:
    return isinstance(table, dict) and "pushes" in table and bool(table.keys() & {"mirror", "row"})


def _is_handed(table: Tables) -> bool:
    """Whether its mirror image may be another pad than it is."""
    shapes = [
        own for key, value in table.items() if key == "outline" or key.endswith("_shapes") for own in np.ravel([value])
    ]
    return "drawn_in" in table or any(isinstance(own, dict) and own.keys() - _SAME_IN_A_MIRROR for own in shapes)


def _copies(name: str, table: Tables, case: str) -> Iterator[Tables]:
    own = {key: value for key, value in table.items() if key in _Placed.model_fields}
    try:
        placed = validated(_Placed, own, "")
    except InputError as error:
        raise InputError("\n".join(f"{case}: bearings.{name}.{line[2:]}" for line in str(error).splitlines())) from None
    if placed.mirror and _is_handed(table):
        raise InputError(
            f"{case}: bearings.{name}.mirror: its shapes are not the same in a mirror. Write each pad out."
        )
    centre = np.add(placed.centre.point, [0, 0, placed.position])
    steps = np.outer(np.arange(placed.row.count), placed.row.step.point) if placed.row else np.zeros((1, 3))
    places = [(centre + step, np.ones(3)) for step in steps]
    for axis, (letter, level) in enumerate(placed.mirror or ()):
        if level is not None:
            flip = 1 - 2 * np.eye(3)[axis]
            if any(abs(point[axis] - level) < 1e-9 for point, _ in places):
                raise InputError(f"{case}: bearings.{name}.mirror.{letter}: the pad lies on that plane. Remove it.")
            places += [(point * flip + level * (1 - flip), signs * flip) for point, signs in places]
    for point, signs in places:
        moved = {key: copy.deepcopy(value) for key, value in table.items() if key not in ("mirror", "row", "position")}
        moved["centre"] = {axis: units.Quantity.of(value, units.LENGTH) for axis, value in zip("xyz", point.tolist())}
        for key in ("pushes", "along"):
            if heading := getattr(placed, key):
                moved[key] = _written(unit_vector(heading) * signs)
        yield moved


def _written(direction: np.ndarray) -> str | list[float]:
    axis = int(np.abs(direction).argmax())
    return "+-"[bool(direction[axis] < 0)] + "xyz"[axis] if abs(direction[axis]) == 1 else direction.tolist()


def copy_names(tables: Mapping[str, Any], case: str) -> dict[str, list[str]]:
    """Those of the copies of each bearing that has any. Raises InputError."""
    bearings = tables.get("bearings")
    written = bearings.items() if isinstance(bearings, dict) else ()
    return {
        name: [f"{name}_{number}" for number, _ in enumerate(_copies(name, table, case), 1)]
        for name, table in written
        if _has_copies(table)
    }


def written_out(tables: Tables, case: str) -> Tables:
    """A case's tables with a bearing for each copy. A list that names the one as written gets them all.

    A restrictor that faces such a bearing faces its copy of the same number. Raises InputError.
    """
    if not (names := copy_names(tables, case)):
        return tables
    tables = copy.deepcopy(tables)
    bearings: Tables = {}
    for name, table in tables["bearings"].items():
        for taken in (own for own in names.get(name, ()) if own in tables["bearings"]):
            raise InputError(f'{case}: bearings.{taken}: is also the name of a copy of "{name}". Rename one.')
        for number, own in enumerate(_copies(name, table, case) if name in names else ()):
            for restrictor in np.ravel([own.get("restrictor")]):
                if isinstance(restrictor, dict) and str(restrictor.get("opposite")) in names:
                    restrictor["opposite"] += f"_{number + 1}"
            bearings[names[name][number]] = own
        bearings |= {} if name in names else {name: table}
    for group in (tables.get(key) for key in ("parts", "pumps")):
        for table in group.values() if isinstance(group, dict) else ():
            if isinstance(table, dict) and isinstance(listed := table.get("bearings"), list | str):
                listed = [listed] if isinstance(listed, str) else listed
                table["bearings"] = [own for name in listed for own in names.get(str(name), [name])]
    return tables | {"bearings": bearings}
