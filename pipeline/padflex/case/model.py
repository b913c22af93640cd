"""A case with its files: how one is read, made and changed."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import PrivateAttr

from padflex.case import units
from padflex.case.bearings.copies import copy_names, written_out
from padflex.case.conditions import check_setting
from padflex.case.extensions import Extensions, Packed
from padflex.case.geometry.drawings import Drawing, Value, drawing_of
from padflex.case.overrides import full_keys_ending_in, overridden, split_key
from padflex.case.reading.text import read_toml
from padflex.case.schema import KeyProblem, validated
from padflex.case.store import FileStore
from padflex.case.tables.gas_flows import standard_state_note
from padflex.case.tables.requirements import TIMELINE_REQUIREMENTS, Requirements
from padflex.case.whole import CaseTables
from padflex.errors import InputError
from padflex.support.arguments import KEYS, PATH, Expected, takes
from padflex.support.paths import dotted


class Case(CaseTables):
    """A checked case: frozen, and in SI. Get one from `load_case` or `make_case`.

    Its attributes are the tables of the case file, such as `fluid`, `operation`, `bearings` and `parts`. It holds the
    content of the files that it names, so it stays the same when these change.

    Examples
    --------
    >>> journal.bearings["main"].supply_pressure
    5000000.0
    """

    _name: str = PrivateAttr()
    _tables: dict[str, Any] = PrivateAttr()
    _store: FileStore = PrivateAttr()
    _drawings: dict[str, tuple[Drawing, dict[str, Value]]] = PrivateAttr()
    _written: "Case | None" = PrivateAttr(None)

    @property
    def name(self) -> str:
        """The file's path, as messages give it."""
        return self._name

    @property
    def tables(self) -> dict[str, Any]:
        """A copy of the case as it was written, overrides included."""
        return overridden(self._tables, {}, self._name)

    @property
    def files(self) -> dict[str, bytes]:
        """The content of the files that this case refers to, by their names in it."""
        return self._store.used

    @property
    def extensions(self) -> Packed:
        """The user's own kinds that this case uses."""
        return self._store.extensions.used

    @property
    def notes(self) -> list[str]:
        """The warnings about how its values and its tables of form were read."""
        notes = [note for bearing in self.bearings.values() for form in bearing.forms.values() for note in form.notes]
        for key, value in (self._tables.get("requirements") or {}).items():
            notes += standard_state_note(f"requirements.{key}", value, self.fluid)
        return list(dict.fromkeys(notes))

    def drawing(self, part: str) -> Drawing:
        return self._drawings[part][0]

    def dimensions_of(self, part: str) -> dict[str, Value]:
        """In SI, with those that its bearings fix."""
        return self._drawings[part][1]

    @takes(values=KEYS)
    def with_values(self, values: Mapping[str, Any]) -> "Case":
        """Make a new case with some values changed.

        Parameters
        ----------
        values
            By their dotted keys, as for `--set`. Each is text as in a case file, or a pint quantity.

        Returns
        -------
        Case

        Examples
        --------
        >>> journal.with_values({"bearings.main.supply_pressure": "40 bar"}).bearings["main"].supply_pressure
        4000000.0
        """
        return _build(_with_values(self._tables, values, self._name), self._name, self._store)

    @property
    def as_written(self) -> "Case":
        """The case whose restrictors this one has: itself, unless it is another one `in_state`."""
        return self._written or self

    def in_state(self, values: Mapping[str, Any], requirements: Mapping[str, Any] | None = None) -> "Case":
        """The same machine in another steady state, with some of its `requirements` replaced.

        Its restrictors keep their size, and its clearances hold at the same temperature.
        """
        changes: dict[str, Any] = {"timeline": None, "circuit": None, "conditions": {}}
        written = Requirements.expand(self._tables.get("requirements") or {})
        wanted = {key: own for key, own in written.items() if key not in TIMELINE_REQUIREMENTS}
        wanted |= Requirements.expand(dict(requirements or {}))
        if not wanted.get("min_load_capacity"):
            wanted.pop("load_capacity_speed", None)
        changed = variant(self, changes | {"requirements": wanted or None} | dict(values))
        changed._written = self.as_written
        return changed

    def in_condition(self, name: str) -> "Case":
        """The same machine in one of its conditions. Raises InputError."""
        condition = self.conditions[name]
        where = dotted("conditions", name)
        for key in condition.set:
            try:
                check_setting(key, self)
            except ValueError as error:
                raise InputError(f"{self._name}: {where}.set.{key}: {error}") from None
        try:
            return self.in_state(condition.set, condition.requirements)
        except InputError as error:
            faults = (line.removeprefix(f"{self._name}: ") for line in str(error).splitlines())
            lines = (f"{self._name}: {where}.{'set.' * (not own.startswith('requirements.'))}{own}" for own in faults)
            raise InputError("\n".join(lines)) from None

    def to_tables(self) -> dict[str, Any]:
        """Give the case as nested dicts, as it was written and with its overrides.

        Returns
        -------
        dict
            What `make_case` takes. The files that it names have their whole paths, so it serves in any folder.

        Examples
        --------
        >>> tables = journal.to_tables()
        >>> tables["operation"]["speed"]
        '1500 rpm'
        >>> padflex.make_case(tables).resolved() == journal.resolved()
        True
        """
        return with_files_renamed(self.tables, {name: str(self._store.folder / name) for name in self.files})

    def resolved(self) -> dict[str, Any]:
        """The case in SI, with defaults, library values and the dimensions that the bearings fix."""
        data = self.model_dump(mode="json", exclude_none=True)
        for name, (_, dimensions) in self._drawings.items():
            listed = {key: list(value) if isinstance(value, tuple) else value for key, value in dimensions.items()}
            data["parts"][name]["dimensions"] = listed
        return data


CASE = Expected((Case,), "a Case, from padflex.load_case(path) or padflex.make_case(tables)")
_TABLES = Expected((Mapping,), "a dict that is shaped like a case file")


def with_files_renamed(data: Any, names: Mapping[str, str], key: str = "") -> Any:
    """A case's tables with new `names` for some of the files in them. `key` is that under which `data` stands."""
    if isinstance(data, dict):
        return {own: with_files_renamed(value, names, own) for own, value in data.items()}
    if isinstance(data, list):
        return [with_files_renamed(value, names, key) for value in data]
    if key in ("geometry", "table", "points", "changes") and isinstance(data, str):
        return names.get(Path(data.replace("\\", "/")).as_posix(), data)
    return data


def _build(tables: dict[str, Any], name: str, store: FileStore) -> Case:
    if "study" in tables:
        raise InputError(f"{name}: is a study file, and a case file is needed here. Run it with `padflex run`.")
    store = store.branch()
    try:
        case = validated(Case, written_out(tables, name), name, context=store)
    except InputError as error:  # a fault in a bearing that stands for several is told once, as it is written
        message = str(error)
        for written in copy_names(tables, name):
            message = re.sub(rf"(bearings\.{re.escape(written)})_\d+\b", r"\1", message)
        raise InputError("\n".join(dict.fromkeys(message.splitlines()))) from None
    case._name = name
    case._tables = tables
    case._store = store
    case._drawings = {}
    for key, part in case.parts.items():
        bearings = [case.bearings[bearing] for bearing in part.bearings]
        try:
            case._drawings[key] = drawing_of(
                part.geometry, part.dimensions, part.length_unit, bearings, store, case.neighbours_of(key)
            )
        except KeyProblem as problem:
            raise InputError(f"{name}: parts.{key}.{problem.key}: {problem}") from None
    for condition in case.conditions:
        case.in_condition(condition)
    return case


def _with_values(tables: Mapping[str, Any], values: Mapping[str, Any], name: str) -> dict[str, Any]:
    """As `overridden`. For the end of a key, such as "thickness", the error gives the whole of it."""
    for key in values:
        steps = split_key(key)
        if steps and steps[0] not in Case.model_fields and (meant := full_keys_ending_in(tables, key)):
            choices = " or ".join(f'"{each}"' for each in meant[:4])
            raise InputError(f"{name}: {key}: unknown key. Did you mean {choices}?")
    return overridden(tables, values, name)


@takes(path=PATH, overrides=KEYS)
def load_case(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a case file.

    Parameters
    ----------
    path
        The TOML file. The files that it names are looked for beside it.
    overrides
        Values by their dotted keys, as for `--set`. Each is text as in a case file, or a pint quantity.

    Returns
    -------
    Case

    Raises
    ------
    InputError
        With a line for each key that is wrong.

    Examples
    --------
    >>> path = padflex.copy_example("hybrid_journal")
    >>> padflex.load_case(path, {"operation.load.y": "-2 kN"}).operation.load.y
    -2000.0
    """
    tables = _with_values(read_toml(Path(path)), overrides or {}, str(path))
    return _build(tables, str(path), FileStore(Path(path).absolute().parent))


@takes(tables=_TABLES, folder=PATH)
def make_case(tables: Mapping[str, Any], folder: str | PathLike[str] = ".") -> Case:
    """Make a case from nested dicts that are shaped like a case file.

    Parameters
    ----------
    tables
        Each value is text as in a case file, or a pint quantity of any registry.
    folder
        Where the files that it names are looked for.

    Returns
    -------
    Case

    Raises
    ------
    InputError
        With a line for each key that is wrong.

    Examples
    --------
    >>> import pint
    >>> tables = journal.to_tables()
    >>> tables["bearings"]["main"]["diameter"] = pint.UnitRegistry().Quantity(3, "inch")
    >>> round(padflex.make_case(tables).bearings["main"].diameter, 6)
    0.0762
    """
    return case_from(tables, "case", FileStore(Path(folder).absolute()))


def case_from(tables: Mapping[str, Any], name: str, store: FileStore) -> Case:
    return _build(overridden(tables, {}, name), name, store)


def unpacked(tables: dict[str, Any], name: str, files: dict[str, bytes], extensions: Packed) -> Case:
    """A case from its `tables`, `name`, `files` and `extensions`, with no use of the disk."""
    return _build(tables, name, FileStore(Path(), files, Extensions(dict(extensions))))


def variant(nominal: Case, values: Mapping[str, Any]) -> Case:
    """A point of a study. Its clearances, and its gas's viscosity, hold at the nominal case's temperatures."""
    case = nominal.with_values(values)
    kept = {}
    if case.reference_temperature != nominal.reference_temperature and not case.operation.reference_temperature:
        kept["operation.reference_temperature"] = nominal.reference_temperature
    if case.fluid.kind == "gas" and nominal.fluid.kind == "gas" and case.fluid.temperature != nominal.fluid.temperature:
        kept["fluid.viscosity_temperature"] = case.fluid.viscosity_temperature or nominal.fluid.temperature
    return (
        case.with_values({key: units.Quantity.of(kelvin, units.TEMPERATURE) for key, kelvin in kept.items()})
        if kept
        else case
    )
