"""The physics of a part, as scikit-fem forms.

`around` is 1 in a solid, and the circumference at each point in a section. The forms of elasticity, conduction and
storage have kernels, which the tests hold equal to them.
"""

import numpy as np
from skfem import BilinearForm, DiscreteField, LinearForm
from skfem.assembly.form.form import FormExtraParams
from skfem.helpers import ddot, div, dot, grad, sym_grad, trace

from padflex.support.arrays import Floats


@BilinearForm
def elasticity(u: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    return w.lame * div(u) * div(v) + 2 * w.shear * ddot(sym_grad(u), sym_grad(v))


def _harmonic_strain(amplitudes: DiscreteField, w: FormExtraParams) -> Floats:
    """Of u_r = U cos(n t), u_t = V sin(n t) and u_z = W cos(n t), in the order r, t, z."""
    radial, around, axial = amplitudes
    slopes = grad(amplitudes)
    r = w.x[0]
    hoop = (radial + w.order * around) / r
    rt = (slopes[1, 0] - (around + w.order * radial) / r) / 2
    tz = (slopes[1, 1] - w.order * axial / r) / 2
    rz = (slopes[0, 1] + slopes[2, 0]) / 2
    return np.array([[slopes[0, 0], rt, rz], [rt, hoop, tz], [rz, tz, slopes[2, 1]]])


@BilinearForm
def harmonic_elasticity(u: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    """Per radian, for the harmonic `order` of a body of revolution."""
    strain = _harmonic_strain(u, w)
    virtual = _harmonic_strain(v, w)
    return (w.lame * trace(strain) * trace(virtual) + 2 * w.shear * ddot(strain, virtual)) * w.x[0]


@BilinearForm
def conduction(temperature: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    return w.conductivity * dot(grad(temperature), grad(v)) * w.around


@BilinearForm
def hoop_conduction(temperature: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    """Around the axis of a section, in the first harmonic. It grows with the square of the harmonic's order."""
    return w.conductivity * temperature * v / w.x[0] ** 2 * w.around


@BilinearForm
def storage(rate: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    """Of heat, for a rate of warming; or of momentum, for an acceleration along any one axis."""
    return w.per_volume * rate * v * w.around


@BilinearForm
def turning(axial: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    """A spinning solid carries its axial displacement around. Twice the skew part of this is the gyroscopic term."""
    return w.density * (w.x[0] * grad(axial)[1] - w.x[1] * grad(axial)[0]) * v


@LinearForm
def centrifugal(v: DiscreteField, w: FormExtraParams) -> Floats:
    """The force along `axis`, which lies across the spin axis, at 1 rad/s."""
    return w.density * w.x[int(w.axis)] * v * w.around
