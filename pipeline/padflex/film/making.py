"""The films of a case, each of the class that its fluid calls for."""

from collections.abc import Callable
from typing import Any

from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.errors import InputError
from padflex.film.gas import GasFilm
from padflex.film.kinds import footprints
from padflex.film.plumbing import connect
from padflex.film.reynolds import LiquidFilm
from padflex.film.state import Film
from padflex.surfaces import Footprint

_BY_FLUID: dict[str, Callable[[str, Any, Footprint, float, Any, int], Film]] = {"liquid": LiquidFilm, "gas": GasFilm}


def outlines_of(case: Case) -> list[tuple[str, Footprint]]:
    """Every film's, with its bearing's name."""
    return [(name, outline) for name, bearing in case.bearings.items() for outline in footprints(bearing)]


def films_of(case: Case, fineness: float, averaged: bool = False) -> list[Film]:
    """Forms that pass over a film count with their mean where the machine runs, or if `averaged`."""
    films: list[Film] = []
    for name, outline in outlines_of(case):
        bearing, before = case.bearings[name], sum(film.footprint.recesses for film in films if film.bearing == name)
        try:
            films.append(_BY_FLUID[case.fluid.kind](name, bearing, outline, fineness, case.fluid, before))
            films[-1].take_its_forms(averaged or bool(case.motion))
        except KeyProblem as problem:
            raise InputError(f"{case.name}: bearings.{name}.{problem.key}: {problem}") from None
    try:
        if liquid := [film for film in films if isinstance(film, LiquidFilm)]:
            connect(case, liquid)
    except KeyProblem as problem:
        raise InputError(f"{case.name}: {problem.key}: {problem}") from None
    return films
