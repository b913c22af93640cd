"""The physics of a part, as scikit-fem forms.

`around` is 1 in a solid, and the circumference at each point in a section. The two forms of elasticity have kernels in
volume.py and revolution.py, which the tests hold equal to them.
"""

from typing import Any

import numpy as np
from skfem import BilinearForm, LinearForm
from skfem.helpers import ddot, div, dot, grad, sym_grad, trace


@BilinearForm
def elasticity(u: Any, v: Any, w: Any) -> Any:
    return w.lame * div(u) * div(v) + 2 * w.shear * ddot(sym_grad(u), sym_grad(v))


def _harmonic_strain(amplitudes: Any, w: Any) -> Any:
    """Of u_r = U cos(n t), u_t = V sin(n t) and u_z = W cos(n t), in the order r, t, z."""
    (radial, around, axial), slopes, r = amplitudes, grad(amplitudes), w.x[0]
    hoop = (radial + w.order * around) / r
    rt = (slopes[1, 0] - (around + w.order * radial) / r) / 2
    tz = (slopes[1, 1] - w.order * axial / r) / 2
    rz = (slopes[0, 1] + slopes[2, 0]) / 2
    return np.array([[slopes[0, 0], rt, rz], [rt, hoop, tz], [rz, tz, slopes[2, 1]]])


@BilinearForm
def harmonic_elasticity(u: Any, v: Any, w: Any) -> Any:
    """Per radian, for the harmonic `order` of a body of revolution."""
    strain, virtual = _harmonic_strain(u, w), _harmonic_strain(v, w)
    return (w.lame * trace(strain) * trace(virtual) + 2 * w.shear * ddot(strain, virtual)) * w.x[0]


@BilinearForm
def conduction(temperature: Any, v: Any, w: Any) -> Any:
    return w.conductivity * dot(grad(temperature), grad(v)) * w.around


@BilinearForm
def inertia(acceleration: Any, v: Any, w: Any) -> Any:
    """Along any one axis."""
    return w.density * acceleration * v * w.around


@BilinearForm
def turning(axial: Any, v: Any, w: Any) -> Any:
    """A spinning solid carries its axial displacement around. Twice the skew part of this is the gyroscopic term."""
    return w.density * (w.x[0] * grad(axial)[1] - w.x[1] * grad(axial)[0]) * v


@LinearForm
def swelling(v: Any, w: Any) -> Any:
    """The force along `axis` of a free expansion that is held back. `hoop` is 1 / r along a
    section's radius, else 0.
    """
    return (3 * w.lame + 2 * w.shear) * w.expansion * (grad(v)[int(w.axis)] + w.hoop * v) * w.around


@LinearForm
def centrifugal(v: Any, w: Any) -> Any:
    """The force along `axis`, which lies across the spin axis, at 1 rad/s."""
    return w.density * w.x[int(w.axis)] * v * w.around
