"""A part's geometry file, and the values of its constants.

A .geo file says where each constant comes from by the label that the Gmsh window shows for it:
`thickness = {21, Name "Required/thickness [mm]"}`. So a new part needs no Python.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from padflex.case import units
from padflex.case.bearings.kinds import Bearing
from padflex.case.geometry.layouts import Neighbours, carriage_values, housing_values, keeper_values, rail_values
from padflex.case.geometry.step_files import as_one_file, may_refer
from padflex.case.reading.text import decode_drawing
from padflex.case.schema import KeyProblem
from padflex.case.store import FileStore
from padflex.case.tables.parts import MESH_SUFFIXES, SUFFIXES
from padflex.errors import InputError, suggest
from padflex.support.files import shipped

LONGEST_LIST = 500  # of one dimension: a shaft of so many steps takes minutes to mesh
_LAYOUTS = {"housing": housing_values, "carriage": carriage_values, "rail": rail_values, "keeper": keeper_values}
_SHAPES = ("round", "rectangular", "sectors", "outline", "cone")

_ASSIGNED = re.compile(r"\b([A-Za-z_]\w*)(?:\(\))?\s*=(?!=)")
_LABELLED = re.compile(r'(\w+)(\(\))?\s*=[^=";]*Name\s*"(Bearing|Shared|Required|Optional)/(\w+)(?: \[(\w+)\])?"')
REFERENCE = re.compile(r'\b(?P<command>Include|Merge|ShapeFromFile)\s*\(?\s*"(?P<name>[^"]+)"')  # to another file

Value = float | tuple[float, ...]


@dataclass(frozen=True)
class Drawing:
    """All that meshing needs, with the files' content, so that it can be sent to a worker on another machine."""

    name: str  # the main file, among `files`
    files: tuple[tuple[str, bytes], ...] = field(repr=False)
    constants: tuple[tuple[str, Value], ...]  # in the file's own units
    length_unit: float

    @property
    def is_mesh(self) -> bool:
        return self.name.lower().endswith(MESH_SUFFIXES)

    @property
    def is_section(self) -> bool:
        """Whether the script of a built-in part draws a section. Of a user's file, only its mesh tells."""
        return not any(b"Volume" in content for _, content in self.files)


@dataclass(frozen=True)
class Constant:
    """One that a .geo file declares."""

    group: str = "Optional"
    key: str = ""  # the bearing's name for it
    unit: str | None = None  # "" for a plain number; None where the file does not say
    is_list: bool | None = None


def _without_shape(stem: str) -> str:
    return re.sub(f"_({'|'.join(_SHAPES)})$", "", stem)


@cache
def built_in_names() -> tuple[str, ...]:
    return tuple(sorted({_without_shape(path.stem) for path in shipped("geometry").glob("*.geo")}))


def _built_in(name: str, bearings: Sequence[Bearing], dimensions: Mapping[str, Any]) -> Path:
    if name in ("housing", "bushing"):  # one of a given length lies about its first journal
        spans = sum(bool(bearing.radial_pattern) for bearing in bearings) > 1 and "length" not in dimensions
        spans |= bool(dimensions.keys() & {"start", "end"})
        name = "housing" if spans else "bushing"
    if name not in built_in_names():
        hint = suggest(name, built_in_names())
        raise KeyProblem("geometry", f'"{name}" is neither a built-in part nor a {", ".join(SUFFIXES)} file. {hint}')
    path = shipped("geometry") / f"{name}_{bearings[0].shape if bearings else ''}.geo"
    return path if path.exists() else shipped("geometry") / f"{name}.geo"


def built_in_dimensions(name: str) -> dict[str, Constant]:
    """Those that a case may give a built-in part."""
    paths = [path for path in sorted(shipped("geometry").glob(f"{name}*.geo")) if _without_shape(path.stem) == name]
    declared = _constants(tuple((path.name, path.read_bytes()) for path in paths))
    return {key: constant for key, constant in declared.items() if constant.group != "Bearing"}


def _script(content: bytes) -> str:
    return re.sub(r'("[^"\n]*")|//[^\n]*|/\*.*?\*/', lambda found: found[1] or "", decode_drawing(content), flags=re.S)


def _gather(name: str, store: FileStore, files: dict[str, bytes]) -> None:
    """Add a file and all that it includes."""
    files[name] = store.read(name)
    if name.lower().endswith(".geo"):
        for _, included in REFERENCE.findall(_script(files[name])):
            path = (store.folder / name).parent / included.replace("\\", "/")
            if Path(included).is_absolute() or ".." in Path(included).parts:
                raise InputError(f'{name}: includes "{included}", which is outside its folder. Move it there.')
            key = (Path(name).parent / path.relative_to((store.folder / name).parent)).as_posix()
            if key not in files:
                _gather(key, store, files)
    elif name.lower().endswith((".step", ".stp")) and may_refer(files[name]):

        @cache
        def beside(other: str) -> str | None:
            key = name if other == Path(name).name else (Path(name).parent / other).as_posix()
            return decode_drawing(store.read(key)) if key in store.content or (store.folder / key).is_file() else None

        if joined := as_one_file(Path(name).name, beside):
            files[name] = joined.encode()


@lru_cache(maxsize=64)
def _constants(files: tuple[tuple[str, bytes], ...]) -> dict[str, Constant]:
    script = "\n".join(_script(content) for _, content in files)
    labelled = {
        name: Constant(group, key, unit, bool(brackets))
        for name, brackets, group, key, unit in _LABELLED.findall(script)
    }
    return labelled or dict.fromkeys(_ASSIGNED.findall(script), Constant())


@lru_cache(maxsize=4)
def _declares_another_unit(step: bytes) -> bool:
    """Whether a STEP file's lengths are in anything but millimetres. Blanks and comments may stand anywhere in it."""
    packed = re.sub(rb"/\*.*?\*/|\s+", b"", step.replace(b"\0", b""), flags=re.S).upper()
    lengths = re.findall(rb"=\(([^;]*?\bLENGTH_UNIT\(\)[^;]*);", packed)
    return any(b"SI_UNIT(.MILLI.,.METRE.)" not in unit for unit in lengths)


def _read_value(value: Any, constant: Constant) -> tuple[float, bool]:
    """A dimension in SI, and whether it is a length."""
    unit = constant.unit
    if unit is None:
        unit = "" if not isinstance(value, str) else "rad" if units.is_kind(value, units.ANGLE) else "mm"
    if not unit:
        if not isinstance(value, int | float) or not abs(value) < 1e12:
            raise ValueError("must be a plain, finite number.")
        return float(value), False
    number = units.to_si(value, units.ANGLE if unit == "rad" else units.LENGTH)
    if abs(number) > 100:
        raise ValueError(f'"{value}" is too large for a part. Check the number and its unit.')
    return number, unit != "rad"


def drawing_of(
    geometry: str,
    dimensions: Mapping[str, Any],
    length_unit: float,
    bearings: Sequence[Bearing],
    store: FileStore,
    neighbours: Neighbours | None = None,
) -> tuple[Drawing, dict[str, Value]]:
    """The drawing of a part, and its dimensions in SI. Raises KeyProblem."""
    files: dict[str, bytes] = {}
    if geometry.lower().endswith(SUFFIXES):
        path = Path(geometry.replace("\\", "/"))
        try:
            _gather(path.as_posix(), store, files)
        except InputError as error:
            raise KeyProblem("geometry", str(error)) from None
        files = {Path(name).relative_to(path.parent).as_posix(): content for name, content in files.items()}
    else:
        path = _built_in(geometry, bearings, dimensions)
        files[path.name] = path.read_bytes()
    if path.suffix.lower() in (".step", ".stp") and _declares_another_unit(files[path.name]):
        length_unit = 1e-3  # Gmsh turns a STEP file's declared unit into millimetres
    if dimensions and path.suffix.lower() != ".geo":
        raise KeyProblem("dimensions", f"only a .geo file has constants to set, and {path.name} is none. Remove them.")
    declared = _constants(tuple(file for file in files.items() if file[0].lower().endswith(".geo")))

    offered: dict[str, Value] = {
        key: value for each in reversed(bearings) for key, value in each.drawing_values().items()
    }
    if path.stem in _LAYOUTS and not geometry.lower().endswith(SUFFIXES):
        offered |= _LAYOUTS[path.stem](bearings, neighbours or Neighbours(bearings))
    settable = [name for name, constant in declared.items() if constant.group != "Bearing"]
    resolved: dict[str, Value] = {}
    drawn: dict[str, Value] = {}
    for name, value in dimensions.items():
        try:
            if name not in settable:
                fixed = "the bearing already fixes this. Remove it."
                raise ValueError(fixed if name in declared else f"unknown dimension. {suggest(name, settable)}")
            is_list = isinstance(value, list)
            if declared[name].is_list not in (None, is_list) or value == []:
                raise ValueError("must be a list of values." if declared[name].is_list else "must be a single value.")
            if is_list and len(value) > LONGEST_LIST:
                raise ValueError(f"lists {len(value)} values, and the limit is {LONGEST_LIST}. Draw fewer steps.")
            numbers = [_read_value(each, declared[name]) for each in (value if is_list else [value])]
        except ValueError as error:
            raise KeyProblem(f"dimensions.{name}", str(error)) from None
        in_file = tuple(number / length_unit if is_length else number for number, is_length in numbers)
        resolved[name] = tuple(number for number, _ in numbers) if is_list else numbers[0][0]
        drawn[name] = in_file if is_list else in_file[0]
    for name, constant in declared.items():
        if name in drawn or constant.group == "Optional":
            continue
        if constant.group != "Required" and constant.key in offered:
            resolved[name] = own = offered[constant.key]
            unit = length_unit if constant.unit not in ("", "rad") else 1
            drawn[name] = tuple(each / unit for each in own) if isinstance(own, tuple) else own / unit
        elif constant.group == "Bearing":
            kinds = ", ".join(dict.fromkeys(bearing.kind for bearing in bearings)) or "part with no bearings"
            raise KeyProblem(
                "geometry",
                f'"{geometry}" does not fit a {kinds}: it is drawn from a bearing\'s {constant.key}. '
                "Choose another part, or another bearing for it.",
            )
        else:
            raise KeyProblem(f"dimensions.{name}", f'is missing. "{geometry}" needs it.')
    # Rounded, so that one part written in two systems of units gives one mesh.
    constants = tuple((name, _rounded(value)) for name, value in sorted(drawn.items()))
    return Drawing(path.name, tuple(files.items()), constants, length_unit), resolved


def _rounded(value: Value) -> Value:
    return tuple(float(f"{each:.12g}") for each in value) if isinstance(value, tuple) else float(f"{value:.12g}")
