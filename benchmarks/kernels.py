"""Each fast kernel against scikit-fem's assembly of the same form, on a shipped example's default mesh."""

import timeit
from pathlib import Path

import numpy as np
from skfem import Basis, ElementVector

import padflex
from padflex.analysis.figures.setup import placed_parts
from padflex.film import forms as film_forms
from padflex.film.making import films_of
from padflex.solid import forms
from padflex.solvers.numerics import numerics


def example(name):
    return padflex.load_case(Path(__file__).parents[1] / "workflows" / f"{name}.toml")


def compare(name, kernel, form):
    fast, plain = (min(timeit.repeat(each, number=1, repeat=3)) for each in (kernel, form))
    print(f"{name}: {1e3 * fast:.3g} ms, and by scikit-fem {1e3 * plain:.3g} ms: {plain / fast:.0f} times")


def by_form(body, form, rule, orders=(0,)):
    basis = Basis(body.mesh, ElementVector(body.element, 3), intorder=rule)
    return [form.assemble(basis, lame=1.0, shear=1.0, order=order) for order in orders]


def all_harmonics(body):
    body.__dict__.pop("_stiffness", None)
    return [body.stiffness(order) for order in body.orders]


with numerics():
    grid = films_of(example("hybrid_journal"), 1.0)[0].grid
    gap, velocity = np.ones(grid.areas.shape), np.ones((*grid.areas.shape, 2))
    compare(
        "Film, pressure flow",
        lambda: grid.diffusion(gap),
        lambda: grid.assembled(film_forms.pressure_flow, gap=gap, viscosity=1.0),
    )
    compare(
        "Film, dragged flow",
        lambda: grid.transport(velocity),
        lambda: grid.assembled(film_forms.dragged_flow, velocity=velocity.transpose(2, 0, 1)),
    )
    compare("Film, squeezed flow", lambda: grid.storage(gap), lambda: grid.assembled(film_forms.squeezed_flow))
    pad, rotor = (
        placed_parts(example(name), 1.0, True)[0].reduced.body for name in ("grinder_pad_bronze", "aluminium_spindle")
    )
    compare("Solid", pad.stiffness, lambda: by_form(pad, forms.elasticity, 5))
    # Three harmonics are enough to give all the others.
    compare(
        "Section, all harmonics",
        lambda: all_harmonics(rotor),
        lambda: by_form(rotor, forms.harmonic_elasticity, 7, (0, 1, 2)),
    )
