"""Each fast kernel against the scikit-fem form that it stands for."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from skfem import Basis, ElementVector

from builders import bearing, case, part, shipped
from padflex.analysis.figures.setup import placed_parts
from padflex.film import forms as film_forms
from padflex.film.making import films_of
from padflex.solid import forms
from padflex.solid.conduction import conduction_matrices


def assert_alike(first, second):
    assert abs(first - second).max() == approx(0, abs=1e-9 * abs(second).max())


@pytest.mark.parametrize("shape", ["circular", "rectangular", "sectors", "journal"])
def test_the_film_s_kernels_equal_its_forms(shape):
    grid, rng = films_of(case(bearing(shape)), 0.6)[0].grid, np.random.default_rng(1)
    gap, velocity = rng.uniform(1, 2, grid.areas.shape), rng.normal(size=(*grid.areas.shape, 2))
    assert_alike(grid.diffusion(gap**3 / 36), grid.assembled(film_forms.pressure_flow, gap=gap, viscosity=3.0))
    assert_alike(
        grid.transport(velocity / 2), grid.assembled(film_forms.dragged_flow, velocity=np.moveaxis(velocity, 2, 0))
    )
    assert_alike(grid.storage(1.0), grid.assembled(film_forms.squeezed_flow))


def by_form(body, form, order_of_rule, **fields):
    """With the unknowns in the body's order."""
    basis = Basis(body.mesh, ElementVector(body.element, 3), intorder=order_of_rule)
    order = np.empty(basis.N, dtype=int)
    order[(3 * body.element_dofs[:, :, None] + np.arange(3)).reshape(len(body.cells), -1)] = basis.element_dofs.T
    return form.assemble(basis, lame=body.lame[0, :, None], shear=body.lame[1, :, None], **fields)[order][:, order]


def test_the_solid_s_kernel_equals_its_form():
    two_metals = {"parts.pad.dimensions.stud_length": "10 mm", "parts.pad.bodies.stud": "steel"}
    body = placed_parts(shipped("grinder_pad_bronze", two_metals), 0.4, True)[0].reduced.body
    assert_alike(sparse.tril(body.stiffness()), sparse.tril(by_form(body, forms.elasticity, 5)))


@pytest.mark.parametrize("order", [0, 1, 4])
def test_each_harmonic_s_kernel_equals_its_form(order):
    plate = case(bearing("circular"), part("thrust_plate", thickness="20 mm", seat_diameter="40 mm"))
    body = placed_parts(plate, 0.6, True)[0].reduced.body
    to_cylindrical = sparse.kron(sparse.eye(body.count), [[1, 1, 0], [1, -1, 0], [0, 0, 1]])
    form = to_cylindrical.T @ by_form(body, forms.harmonic_elasticity, 7, order=order) @ to_cylindrical
    assert_alike(sparse.tril(body.stiffness(order)), sparse.tril(form))


@pytest.mark.parametrize("name", ["grinder_pad_bronze", "press_fit"])
def test_the_kernels_of_conduction_and_storage_equal_their_forms(name):
    two_metals = {"parts.pad.dimensions.stud_length": "10 mm", "parts.pad.bodies.stud": "steel"}
    body = placed_parts(shipped(name, two_metals if "pad" in name else {}), 0.4, True)[0].reduced.body
    values = [3.0, 7.0]
    assert len(body.source.body_names) == 2
    metal, hoops = conduction_matrices(body, values)
    assert_alike(metal, body.assembled(forms.conduction, 6, conductivity=values))
    assert_alike(body.storage_matrix(values), body.assembled(forms.storage, 6, per_volume=values))
    if body.source.revolved:
        assert_alike(hoops, body.assembled(forms.hoop_conduction, 6, conductivity=values))
