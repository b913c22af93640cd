"""Whole cases against values from a separate implementation."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementQuad2, ElementVector, FacetBasis, LinearForm, MeshQuad

import padflex
from builders import ROOT, shipped
from padflex.analysis.figures.fields import film_fields
from padflex.results import flattened

REFERENCES = {
    path.name.split(".")[0]: json.loads(path.read_text("utf-8")) for path in (ROOT / "tests/reference").glob("*.json")
}


@pytest.mark.parametrize("name", sorted(REFERENCES))
def test_case_agrees_with_the_separate_implementation(name):
    figures = flattened(padflex.solve(shipped(name)).to_dict())
    for path, wanted in REFERENCES[name].items():
        assert figures[path] == approx(wanted["value"], abs=wanted["within"]), path


def runner_by_stock_forms():
    """The pad and runner with none of padflex: axisymmetric quadrilaterals, and the radial flow integral."""
    graded = np.linspace(0, 1, 16) ** 3
    radii = np.unique(np.round(np.concatenate([15 - 15 * graded, 15 + 15 * graded, np.linspace(30, 52, 12)]), 9)) / 1e3
    mesh = MeshQuad.init_tensor(radii, 0.014 * (1 - graded[::-1]))
    basis = Basis(mesh, ElementVector(ElementQuad2()))
    shear, first = 71e9 / 2.66, 71e9 * 0.33 / (1.33 * 0.34)

    @BilinearForm
    def elasticity(u, v, w):
        a, b = ([f.grad[0, 0], f.grad[1, 1], f[0] / w.x[0], (f.grad[0, 1] + f.grad[1, 0]) / 2**0.5] for f in (u, v))
        return (first * sum(a[:3]) * sum(b[:3]) + 2 * shear * sum(p * q for p, q in zip(a, b))) * w.x[0]

    free = basis.complement_dofs(basis.get_dofs(lambda x: (x[1] > 0.01399999) & (x[0] < 0.015)))
    factor = splu(elasticity.assemble(basis)[free][:, free].tocsc())
    face = FacetBasis(mesh, basis.elem, facets=mesh.facets_satisfying(lambda x: x[1] == 0))
    lifted = basis.get_dofs(lambda x: x[1] == 0).all("u^2")
    lifted = lifted[np.argsort(basis.doflocs[0, lifted])]
    r, bow = np.linspace(0.03, 0.05, 400), np.zeros(400)

    def film(shift):
        drag = cumulative_trapezoid(6 * 0.03 / (math.pi * r * (30e-6 + shift + bow) ** 3), r, initial=0)
        orifice = 0.6 * math.pi * 0.2e-3**2 * math.sqrt(2 / 870)
        recess = brentq(lambda p: orifice * math.sqrt(40e5 - p) - p / drag[-1], 0, 40e5)
        pressure = recess * (1 - drag / drag[-1])
        return pressure, math.pi * 0.03**2 * recess + np.trapezoid(2 * math.pi * r * pressure, r)

    for _ in range(12):
        shift = brentq(lambda shift: film(shift)[1] - 9000, -20e-6, 50e-6, xtol=1e-15)
        load = LinearForm(lambda v, w, p=film(shift)[0]: np.interp(w.x[0], r, p) * v[1] * w.x[0]).assemble(face)  # noqa: B008
        moved = basis.zeros()
        moved[free] = factor.solve(load[free])
        bow = np.interp(r, basis.doflocs[0, lifted], moved[lifted])
    return 30e-6 + shift + moved[lifted[0]], 30e-6 + shift + bow


def test_the_flexible_runners_gap_is_that_of_stock_forms_on_the_lands_and_over_the_recess():
    centre, lands = runner_by_stock_forms()
    result = padflex.solve(shipped("circular_pad_on_plate"))
    pad = result.coupled.bearings["pad"]
    assert [pad.min_clearance, pad.max_clearance] == approx([lands.min(), lands.max()], rel=2e-3)
    assert film_fields(result._solution.state)[0].gap[0] == approx(centre, rel=3e-3)
