"""Study files: which kind of study, on which case, and its settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from padflex.case.model import Case, load_case
from padflex.case.overrides import ByKey
from padflex.case.reading.text import read_toml
from padflex.case.schema import Table, validated
from padflex.case.units.given import as_in_a_file
from padflex.errors import InputError, suggest
from padflex.studies.study import STUDY_VERSION, Plan

KINDS = (
    "compare",
    "sweep",
    "curve",
    "measure",
    "size",
    "tolerance",
    "optimize",
    "calibrate",
    "correct",
    "motion",
    "failures",
)


def plan_of(kind: str, settings: Mapping[str, Any], name: str, folder: Path | None = None) -> Plan:
    """Each kind is a class of its own name in a module of that name. Settings of None take their defaults."""
    model: type[Plan] = getattr(import_module(f"padflex.studies.{kind}"), kind.capitalize())
    given = {key: as_in_a_file(value) for key, value in settings.items() if value is not None}
    return validated(model, given, name, folder)


class _Head(Table):
    version: Annotated[int, Field(ge=1, le=STUDY_VERSION, strict=True)] = STUDY_VERSION
    title: str = ""
    study: str
    case: str
    mesh: Literal["coarse", "normal", "fine"] = "normal"
    accuracy: float | str | None = None
    set: ByKey = Field(default_factory=dict)


@dataclass(frozen=True)
class StudyFile:
    title: str
    plan: Plan
    case: Case
    mesh: str
    accuracy: float | str | None


def read_study(path: Path, overrides: Mapping[str, Any]) -> StudyFile:
    tables = read_toml(path)
    head = validated(_Head, {key: tables.pop(key) for key in _Head.model_fields if key in tables}, str(path))
    if head.study not in KINDS:
        raise InputError(f'{path}: study: "{head.study}" is unknown. {suggest(head.study, KINDS)}')
    case = load_case(path.parent / head.case.replace("\\", "/"), head.set | dict(overrides))
    return StudyFile(head.title, plan_of(head.study, tables, str(path), path.parent), case, head.mesh, head.accuracy)
