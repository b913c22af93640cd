"""The surfaces on which a film may lie.

Each has two coordinates at right angles, u and v. v is in metres. u is in metres too, or an angle where the surface is
`angular`: then `stretch` gives the metres for a unit of u. A surface `has_pole` if its circles of constant v shrink to
a point at v = 0. Arrays of points and of vectors have x, y and z as their last axis.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from padflex.support.arrays import Floats

Frame = tuple[tuple[float, ...], ...]  # three unit vectors, right-handed
UPRIGHT: Frame = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@dataclass(frozen=True)
class Cylinder:
    """u is the angle from `angle`, and v the distance along z from `position`. The rotor is inside."""

    radius: float
    position: float = 0.0
    angle: float = 0.0
    angular: ClassVar[bool] = True
    is_flat: ClassVar[bool] = False
    has_pole: ClassVar[bool] = False
    is_coaxial: ClassVar[bool] = True
    is_upright_on_axis: ClassVar[bool] = True
    off_axis: ClassVar[float] = 0.0

    def points(self, u: Floats, v: Floats) -> Floats:
        angle = u + self.angle
        return np.stack([self.radius * np.cos(angle), self.radius * np.sin(angle), v + self.position], axis=-1)

    def axes(self, u: Floats, v: Floats) -> Floats:
        """Unit vectors along u, along v, and from the stator to the rotor."""
        cos = np.cos(u + self.angle)
        sin = np.sin(u + self.angle)
        zero = np.zeros_like(u)
        return np.moveaxis(np.array([[-sin, cos, zero], [zero, zero, zero + 1], [-cos, -sin, zero]]), 1, -1)

    def stretch(self, v: Floats) -> Floats:
        """Metres per unit of u."""
        return np.full_like(v, self.radius)

    def chart(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """u, v and the height toward the rotor."""
        x, y, z = np.moveaxis(points, -1, 0)
        return np.arctan2(y, x) - self.angle, z - self.position, self.radius - np.hypot(x, y)

    @property
    def unrolling(self) -> float:
        """Metres per unit of u where shapes are drawn."""
        return self.radius

    def moved(self, turn: float, shift: tuple[float, ...]) -> Self:
        """With its origin shifted by metres along u and v, and turned about the axis."""
        return replace(self, position=self.position + shift[1], angle=self.angle + turn + shift[0] / self.radius)

    def shifted(self, shift: Floats) -> Self:
        """By the length along z. It stays on the axis."""
        return replace(self, position=self.position + float(shift[2]))

    def unplaced(self) -> "Cylinder":
        return Cylinder(self.radius)

    def upright(self) -> "Cylinder":
        return self

    def widening(self, v: Floats, height: Floats) -> Floats:
        """The area at some height toward the rotor, over the area on the surface."""
        return 1 - height / self.radius

    def described(self, height: float = 0.0) -> str:
        return f"cylindrical face of diameter {2e3 * (self.radius - height):.6g} mm about the z axis"


@dataclass(frozen=True)
class Cone(Cylinder):
    """`radius` is that at `position`, and v runs along the slope toward +z. `flare` is half the cone's angle: positive
    where it widens that way.
    """

    flare: float = 0.0

    def points(self, u: Floats, v: Floats) -> Floats:
        angle = u + self.angle
        radius = self.stretch(v)
        return np.stack(
            [radius * np.cos(angle), radius * np.sin(angle), self.position + v * math.cos(self.flare)], axis=-1
        )

    def axes(self, u: Floats, v: Floats) -> Floats:
        around, axial, inward = super().axes(u, v)
        cos, sin = math.cos(self.flare), math.sin(self.flare)
        return np.array([around, cos * axial - sin * inward, cos * inward + sin * axial])

    def stretch(self, v: Floats) -> Floats:
        return self.radius + v * math.sin(self.flare)

    def chart(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        u, axial, inward = super().chart(points)
        cos, sin = math.cos(self.flare), math.sin(self.flare)
        return u, cos * axial - sin * inward, cos * inward + sin * axial

    def unplaced(self) -> "Cone":
        return Cone(self.radius, flare=self.flare)

    def widening(self, v: Floats, height: Floats) -> Floats:
        return 1 - height * math.cos(self.flare) / self.stretch(v)

    def described(self, height: float = 0.0) -> str:
        diameter = 2e3 * (self.radius - height / math.cos(self.flare))
        return (
            f"conical face of {math.degrees(2 * abs(self.flare)):.4g} deg that widens toward {'-+'[self.flare > 0]}z, "
            f"with a diameter of {diameter:.6g} mm at z = {1e3 * self.position:.6g} mm"
        )


@dataclass(frozen=True)
class Plane:
    """u and v run along the first two axes of `frame`, from `centre`. `position` is along the third, and `direction`
    is +1 when the rotor lies that way. `angle` turns u and v about the centre, for one of several equal pads.
    """

    position: float = 0.0
    direction: int = 1
    centre: tuple[float, float] = (0.0, 0.0)
    frame: Frame = UPRIGHT
    angle: float = 0.0
    unrolling: ClassVar[float] = 1.0
    angular: ClassVar[bool] = False
    is_flat: ClassVar[bool] = True
    has_pole: ClassVar[bool] = False

    @cached_property
    def rotation(self) -> Floats:
        """From the frame's coordinates to the machine's."""
        return np.array(self.frame).T

    @cached_property
    def _own_axes(self) -> Floats:
        """Rows along u, along v and along the frame's third axis."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ self.frame

    def shifted(self, shift: Floats) -> Self:
        """By lengths along x, y and z."""
        u, v, position = (np.array([*self.centre, self.position]) + shift @ self.rotation).tolist()
        return replace(self, centre=(u, v), position=position)

    @property
    def origin(self) -> Floats:
        return self.rotation @ [*self.centre, self.position]

    @property
    def normal(self) -> Floats:
        """From the stator to the rotor."""
        return self.direction * self.rotation[:, 2]

    @property
    def off_axis(self) -> float:
        return math.hypot(*self.origin[:2])

    @property
    def is_coaxial(self) -> bool:
        """Whether its lines of constant v are circles about the spin axis."""
        return self.angular and self.off_axis + math.hypot(*self.normal[:2]) < 1e-12

    @property
    def is_upright_on_axis(self) -> bool:
        """Whether it is coaxial, and its `angle` counts from x."""
        return self.is_coaxial and self.frame == UPRIGHT

    def points(self, u: Floats, v: Floats) -> Floats:
        return np.stack([u, v, np.zeros_like(u)], axis=-1) @ self._own_axes + self.origin

    def axes(self, u: Floats, v: Floats) -> Floats:
        return np.moveaxis(np.multiply.outer(np.array([*self._own_axes[:2], self.normal]), np.ones_like(u)), 1, -1)

    def stretch(self, v: Floats) -> Floats:
        return np.ones_like(v)

    def chart(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        u, v, height = np.moveaxis((points - self.origin) @ self._own_axes.T, -1, 0)
        return u, v, height * self.direction

    def unplaced(self) -> "Plane":
        return type(self)()

    def upright(self) -> "Plane":
        """As it lies in its own frame."""
        return replace(self, frame=UPRIGHT)

    def moved(self, turn: float, shift: tuple[float, ...]) -> Self:
        """With its centre shifted along u and v, and then turned about the new centre."""
        centre = complex(*self.centre) + complex(*shift) * np.exp(1j * self.angle)
        return replace(self, centre=(float(centre.real), float(centre.imag)), angle=self.angle + turn)

    def widening(self, v: Floats, height: Floats) -> Floats:
        return np.ones_like(height)

    def axis_name(self, axis: int) -> str:
        """Of an axis of the frame: "x", "y" or "z" where it lies along one."""
        along = np.abs(self.frame[axis])
        return "xyz"[along.argmax()] if along.max() > 1 - 1e-9 else ("u", "v", "height")[axis]

    def described(self, height: float = 0.0) -> str:
        place = self.origin + height * self.normal
        if (name := self.axis_name(2)) in "xyz":
            return f"flat face at {name} = {1e3 * place['xyz'.index(name)] + 0.0:.6g} mm"
        return f"flat face through ({', '.join(f'{1e3 * each + 0.0:.6g}' for each in place)}) mm"


@dataclass(frozen=True)
class Disc(Plane):
    """A plane with u the angle and v the radius about `centre`."""

    angular: ClassVar[bool] = True
    has_pole: ClassVar[bool] = True

    def points(self, u: Floats, v: Floats) -> Floats:
        return super().points(v * np.cos(u), v * np.sin(u))

    def axes(self, u: Floats, v: Floats) -> Floats:
        first, second, normal = super().axes(u, v)
        cos, sin = np.cos(u)[..., None], np.sin(u)[..., None]
        return np.array([cos * second - sin * first, cos * first + sin * second, normal])

    def stretch(self, v: Floats) -> Floats:
        return v

    def chart(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        x, y, height = super().chart(points)
        return np.arctan2(y, x), np.hypot(x, y), height


@dataclass(frozen=True)
class Sphere(Disc):
    """A disc that is wrapped onto a ball. The rotor is inside, and `origin` is the ball's centre.

    v is the distance over the surface from the pole, which lies opposite to `normal`.
    """

    radius: float = 1.0
    is_flat: ClassVar[bool] = False

    def points(self, u: Floats, v: Floats) -> Floats:
        return self.origin - self.radius * self.axes(u, v)[2]

    def axes(self, u: Floats, v: Floats) -> Floats:
        around, outward, axial = super().axes(u, v)
        from_pole = np.asarray(v)[..., None] / self.radius
        cos, sin = np.cos(from_pole), np.sin(from_pole)
        return np.array([around, cos * outward + sin * axial, cos * axial - sin * outward])

    def stretch(self, v: Floats) -> Floats:
        return self.radius * np.sin(v / self.radius)

    def chart(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        u, outward, axial = super().chart(points)
        return u, self.radius * np.arctan2(outward, -axial), self.radius - np.hypot(outward, axial)

    def unplaced(self) -> "Sphere":
        return Sphere(radius=self.radius)

    def widening(self, v: Floats, height: Floats) -> Floats:
        return (1 - height / self.radius) ** 2

    def described(self, height: float = 0.0) -> str:
        centre = ", ".join(f"{1e3 * each + 0.0:.6g}" for each in self.origin)
        return f"spherical face of diameter {2e3 * (self.radius - height):.6g} mm about ({centre}) mm"


Surface = Cylinder | Plane


def frame_of(normal: Floats, along: Floats) -> Frame:
    """Its first axis is `along`, laid into the plane. Its second points up the machine's axis that is nearest to it."""
    first = along - normal * (along @ normal)
    first /= np.linalg.norm(first)
    second = np.cross(normal, first)
    second *= np.sign(second[np.abs(second).round(9).argmax()])
    return tuple(tuple((axis + 0.0).tolist()) for axis in (first, second, np.cross(first, second)))
