"""The physics of a film, as scikit-fem forms over its coordinates u and v.

A liquid's flow per unit width is -h^3 / (12 mu) grad(p) + h U / 2, and its divergence is -dh/dt. A gas obeys the same
forms, with the square of its absolute pressure for p. `stretch` is the length of a unit of u: the radius, where u is
an angle. Each form has a kernel in grid.py, which the tests hold equal to it.
"""

import numpy as np
from skfem import BilinearForm, DiscreteField
from skfem.assembly.form.form import FormExtraParams
from skfem.helpers import dot, grad

from padflex.support.arrays import Floats


def _slope(field: DiscreteField, w: FormExtraParams) -> Floats:
    along_u, along_v = grad(field)
    return np.array([along_u / w.stretch, along_v])


@BilinearForm
def pressure_flow(p: DiscreteField, q: DiscreteField, w: FormExtraParams) -> Floats:
    return w.gap**3 / (12 * w.viscosity) * dot(_slope(p, w), _slope(q, w)) * w.stretch


@BilinearForm
def dragged_flow(gap: DiscreteField, q: DiscreteField, w: FormExtraParams) -> Floats:
    return gap / 2 * dot(w.velocity, _slope(q, w)) * w.stretch


@BilinearForm
def squeezed_flow(gap_rate: DiscreteField, q: DiscreteField, w: FormExtraParams) -> Floats:
    return gap_rate * q * w.stretch
