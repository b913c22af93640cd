"""The films of a case: meshed, fed, and of the class that its fluid calls for."""

import numpy as np

from padflex.case.model import Case
from padflex.case.schema import KeyProblem
from padflex.errors import InputError
from padflex.film.base import Film
from padflex.film.gas_flows import GasFilm
from padflex.film.liquid import LiquidFilm
from padflex.film.passing import Passing
from padflex.film.plumbing import Plumbing
from padflex.surfaces import Footprint


def outlines_of(case: Case) -> list[tuple[str, Footprint]]:
    """The outline of every film, with the name of its bearing."""
    return [(name, outline) for name, bearing in case.bearings.items() for outline in bearing.films()]


def films_of(case: Case, fineness: float, averaged: bool = False) -> list[Film]:
    """Mesh and feed the films of a case, in the order of `outlines_of`. Raises InputError.

    Form errors that pass over a film count with their mean if `averaged`; and where the machine runs, unless it is a
    slide at a given travel.
    """
    averaged = averaged or bool(case.motion if case.travel is None else case.motion.speed)
    passing = Passing(averaged, np.zeros(3) if case.travel is None else case.travel)
    films: list[Film] = []
    for name, outline in outlines_of(case):
        table = case.bearings[name]
        first_recess = sum(film.footprint.recesses for film in films if film.bearing == name)
        try:
            if case.fluid.kind == "gas":
                films.append(GasFilm(name, table, outline, fineness, case.fluid, first_recess, passing))
            else:
                films.append(LiquidFilm(name, table, outline, fineness, case.fluid, first_recess, passing))
        except KeyProblem as problem:
            raise InputError(f"{case.name}: bearings.{name}.{problem.key}: {problem}") from None
    if liquid_films := [film for film in films if isinstance(film, LiquidFilm)]:
        written = [] if case.as_written is case else films_of(case.as_written, fineness)
        sized = [film.feeds for film in written if isinstance(film, LiquidFilm)] or [[]] * len(liquid_films)
        try:
            plumbing = Plumbing(case, liquid_films[0].supply_oil)
            for film, feeds in zip(liquid_films, sized):
                film.feeds = plumbing.feeds_of(film, feeds)
        except KeyProblem as problem:
            raise InputError(f"{case.name}: {problem.key}: {problem}") from None
    return films
