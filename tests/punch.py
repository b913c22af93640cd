"""The NAFEMS punch by a separate method: quadratic elements whose nodes meet, and contact node by node."""

import math

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, ElementQuad2, ElementVector, FacetBasis, LinearForm, MeshQuad, condense, solve
from skfem.models.elasticity import lame_parameters


def _stiffness(basis, modulus):
    first, shear = lame_parameters(modulus, 0.3)

    def strains(u, r):
        return u.grad[0, 0], u.grad[1, 1], u[0] / r, (u.grad[0, 1] + u.grad[1, 0]) / math.sqrt(2)

    @BilinearForm
    def form(u, v, w):
        own, other = strains(u, w.x[0]), strains(v, w.x[0])
        return w.x[0] * (first * sum(own[:3]) * sum(other[:3]) + 2 * shear * sum(a * b for a, b in zip(own, other)))

    return form.assemble(basis)


def sinking_and_pressure(steps):
    """On the axis, in mm and MPa. The meshes grow finer toward the start of the fillet."""
    graded = np.linspace(0, 1, steps + 1) ** 2.5
    inner = np.r_[40 - 40 * graded[::-1], 40 + 10 * graded[1:]]
    base = MeshQuad.init_tensor(np.r_[inner, np.linspace(50, 100, steps // 2)[1:]], -200 * graded[::-1])
    flat = MeshQuad.init_tensor(inner, graded)

    def lift(radius):
        return 10 - np.sqrt(np.maximum(100 - np.maximum(radius - 40, 0) ** 2, 0))

    radius, height = flat.p
    punch = MeshQuad(np.array([radius, lift(radius) + height * (100 - lift(radius))]), flat.t)
    below, above, unlifted = (Basis(mesh, ElementVector(ElementQuad2())) for mesh in (base, punch, flat))
    top = FacetBasis(punch, above.elem, facets=punch.facets_satisfying(lambda x: x[1] > 100 - 1e-9))
    load = np.r_[np.zeros(below.N), LinearForm(lambda v, w: -100 * v[1] * w.x[0]).assemble(top)]
    stiffness = sparse.block_diag([_stiffness(below, 70e3), _stiffness(above, 210e3)])

    r, z = np.hstack([below.doflocs, unlifted.doflocs])
    is_axial = np.arange(len(r)) % 2 == 1
    held = np.flatnonzero((z < -200 + 1e-9) | ((r < 1e-9) & ~is_axial))
    meeting = np.flatnonzero(is_axial & (np.abs(z) < 1e-12) & (r < 45))
    lower, upper = (own[np.argsort(r[own])] for own in (meeting[meeting < below.N], meeting[meeting >= below.N]))
    each = sparse.eye_array(len(r), format="csr")
    opening = each[upper] - each[lower]
    gaps = lift(r[lower])
    is_closed = gaps == 0
    for _ in range(50):
        springs = 1e11 * is_closed
        system = (stiffness + opening.T @ (opening * springs[:, None])).tocsr()
        moved = solve(*condense(system, load - opening.T @ (springs * gaps), D=held))
        left = gaps + opening @ moved
        if ((left < 1e-12) == is_closed).all():
            break
        is_closed = left < 1e-12
    forces = -springs * left
    edges = r[lower][:3]
    return -moved[lower[0]], forces[1] / (2 / 3 * edges[1] * edges[2])
