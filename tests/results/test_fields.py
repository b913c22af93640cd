"""A result's fields as arrays, against closed forms."""

import pickle

import numpy as np
import pint
import pytest
from pytest import approx

import padflex
from builders import bearing, shipped, solved


def test_the_pressure_over_a_round_pad_falls_with_the_logarithm_of_the_radius():
    result = solved(bearing("circular", position="7 mm"), load={"z": "-8 kN"})
    random = np.random.default_rng(1)
    radii, angles = random.uniform(0, 0.05, 200), random.uniform(0, 2 * np.pi, 200)
    sample = result.film("main").at(np.column_stack([radii * np.cos(angles), radii * np.sin(angles), [0.007] * 200]))
    recess = result.state.bearings["main"].recess_pressures[0]
    assert sample.pressure == approx(recess * np.minimum(np.log(0.05 / radii) / np.log(5 / 3), 1), abs=1e-3 * recess)
    assert sample.gap == approx(result.state.min_clearance)
    assert sample.temperature is None


def test_the_gap_around_a_journal_is_a_cosine_and_points_off_the_film_have_none():
    result = solved(bearing("journal"), load={"y": "-3 kN"})
    film, angles = result.film("main"), np.linspace(-np.pi, np.pi, 73)
    sample = film.at(np.column_stack([0.04 * np.cos(angles), 0.04 * np.sin(angles), 0 * angles + 0.033]))
    assert sample.gap == approx(30e-6 - result.state.displacement.y * np.sin(angles), rel=1e-3)
    assert np.isnan(film.at([[0.04, 0, 0.05], [0.03, 0, 0]]).pressure).all()
    assert film.at(pint.Quantity([40, 0, 0], "mm")).gap == approx(30e-6)


@pytest.mark.parametrize("name", ["cone_pair", "four_recess_pad", "gas_thrust_grooved", "grinder_pad_bronze"])
def test_a_field_at_its_own_nodes_is_its_array(name):
    result = padflex.solve(shipped(name), mesh="coarse")
    for own in result.state.bearings:
        film = result.film(own)
        assert film.at(film.points[::7]).pressure == approx(film.pressure[::7], abs=2e-3 * film.pressure.max())
        assert film.to_pyvista().n_points == len(film.points)
    for own in result.state.parts:
        part = result.part(own)
        largest = np.abs(part.displacement).max()
        assert part.at(part.points[::31]).displacement == approx(part.displacement[::31], abs=5e-3 * largest)
        assert np.isnan(part.at([5, 5, 5]).von_mises).all()


def test_temperatures_are_there_with_the_heat_balance():
    result = solved(bearing("journal"), fluid={"name": "ISO VG 10", "temperature": "25 degC"}, speed="2000 rpm")
    field, own = result.film("main").temperature, result.state.bearings["main"]
    assert field.max() == approx(own.max_temperature)
    assert 298.15 < field.min() < own.film_temperature < field.max()


def test_what_a_result_does_not_have_is_named():
    result = solved(bearing("circular"))
    for ask, words in [
        (lambda: result.film("mian"), 'Did you mean "main"'),
        (lambda: result.film("main", "coupled"), "no state"),
        (lambda: result.part("pad"), "no part"),
        (lambda: result.film("main").at([1, 2]), "n by 3"),
        (lambda: pickle.loads(pickle.dumps(result)).film("main"), "has no fields"),
    ]:
        with pytest.raises(padflex.InputError, match=words):
            ask()
