"""The planes and cylinders of a part as it is drawn, with their places and sizes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from padflex.meshing.mesh import PartMesh
from padflex.solid.skin import Skin
from padflex.support.arrays import Floats

_TOLERANCE = 2e-4  # of the part's diagonal


class Outline(NamedTuple):
    """The circle that bounds a plane face, or else the least rectangle around it."""

    length: float
    width: float
    lengthwise: Floats  # the unit vector along its length
    is_round: bool


@dataclass(frozen=True, eq=False)
class DrawnFace:
    """A plane has no diameter, and its axis is its outward normal."""

    axis: Floats
    centre: Floats  # of a plane's extent, or on a cylinder's axis
    points: Floats
    area: float
    diameter: float = 0.0
    is_bore: bool = False
    pieces: tuple[Floats, ...] = ()  # the points of each smooth face, where it stands for several
    outline: "Outline | None" = None  # of a plane

    @property
    def seats(self) -> list[Floats]:
        """The centre of each stretch of a cylinder that a groove or a shoulder parts from the next, along its axis."""
        spans: list[list[float]] = []
        for low, high in sorted((float(min(own @ self.axis)), float(max(own @ self.axis))) for own in self.pieces):
            if spans and low <= spans[-1][1] + 1e-3 * self.diameter:
                spans[-1][1] = max(spans[-1][1], high)
            else:
                spans.append([low, high])
        return [self.centre + self.axis * (sum(span) / 2 - self.centre @ self.axis) for span in spans]

    @property
    def across(self) -> Floats:
        """Two unit vectors at right angles to the axis."""
        first = np.cross(self.axis, np.eye(3)[np.abs(self.axis).argmin()])
        return np.array([first, np.cross(self.axis, first)]) / np.linalg.norm(first)

    @property
    def middle(self) -> Floats:
        """A point on its surface: a plane's centre, or halfway around and along a cylinder."""
        if not self.diameter:
            return self.centre
        first, second = self.across @ (self.points - self.centre).T
        angle = _middle_angle(np.arctan2(second, first))
        return self.centre + self.diameter / 2 * np.array([math.cos(angle), math.sin(angle)]) @ self.across

    @property
    def size(self) -> list[float]:
        """A cylinder's diameter and length, or a plane's two extents."""
        if self.outline:
            return [self.outline.length, self.outline.width]
        return [self.diameter, float(np.ptp(self.points @ self.axis))]

    @property
    def pick(self) -> str:
        """As `held` takes it; nothing for a face that is oblique."""
        along = int(np.abs(self.axis).argmax())
        place = {name: f'{name} = "{_mm(value)}"' for name, value in zip("xyz", self.centre)}
        if abs(self.axis[along]) < 1 - 1e-6:
            return ""
        if not self.diameter:
            return f"{{ plane = {{ {place['xyz'[along]]} }} }}"
        keys = [f'diameter = "{_mm(self.diameter)}"', *[f'axis = "{"xyz"[along]}"'] * (along != 2)]
        if off := [text for name, text in place.items() if name != "xyz"[along] and '"0 mm"' not in text]:
            keys.append(f"centre = {{ {', '.join(off)} }}")
        return f"{{ cylinder = {{ {', '.join(keys)} }} }}"

    def described(self) -> dict[str, Any]:
        kind = "plane" if not self.diameter else "bore" if self.is_bore else "cylinder"
        where = {"centre": (self.centre.round(9) + 0.0).tolist(), "axis": (self.axis.round(6) + 0.0).tolist()}
        return {"kind": kind, **where, "size": self.size, "area": self.area, "pick": self.pick}


def _middle_angle(angles: Floats) -> float:
    """Of the arc that some angles lie on. It is opposite to their widest gap."""
    angles = np.sort(angles)
    gaps = np.diff(angles, append=angles[0] + math.tau)
    widest = int(np.argmax(gaps > gaps.max() - 1e-6))
    return float(angles[(widest + 1) % len(angles)] + (math.tau - gaps[widest]) / 2)


def _mm(length: float) -> str:
    return f"{round(1e3 * length, 3) + 0.0:.8g} mm"


def _fitted(points: Floats, normals: Floats, area: float, slack: float) -> DrawnFace | None:
    """`points` lie on the face, and `normals` point out of the metal there."""
    mean = normals.mean(axis=0)
    if np.linalg.norm(mean) > 0.9999 and np.ptp(points @ mean) < slack:
        return _plane(points, mean / np.linalg.norm(mean), area, slack)
    strengths, axes = np.linalg.eigh(normals.T @ normals / len(normals))
    # A coarse mesh's normals tilt the axis a little, so one that is nearly along x, y or z is tried as that.
    nearly = (np.where(np.abs(axes[:, 0]) < least, 0, axes[:, 0]) for least in (0.08, 5e-3) if strengths[0] <= 0.01)
    return next(filter(None, (_cylinder(points, normals, area, slack, axis) for axis in nearly)), None)


def _circle_through(flat: Floats) -> tuple[Floats, float]:
    """The centre and the radius that fit some points of a plane best."""
    *centre, rest = np.linalg.lstsq(np.column_stack([2 * flat, np.ones(len(flat))]), np.sum(flat**2, axis=1))[0]
    return np.array(centre), math.sqrt(max(rest + float(np.sum(np.square(centre))), 0))


def _bounding_circle(flat: Floats, slack: float) -> tuple[Floats, float] | None:
    """That on which all the outermost points lie, and all the way around. A polygon has points along its sides."""
    import shapely  # slow to load

    hull = shapely.convex_hull(shapely.multipoints(flat))
    rim = flat[shapely.distance(shapely.points(flat), hull.boundary) < slack / 10]
    if len(rim) < 7:
        return None
    centre, radius = _circle_through(rim)
    is_round = np.abs(np.linalg.norm(rim - centre, axis=1) - radius).max() < slack
    return (centre, radius) if is_round and hull.area > 0.85 * math.pi * radius**2 else None


def _plane(points: Floats, normal: Floats, area: float, slack: float) -> DrawnFace:
    import shapely

    across = DrawnFace(normal, normal, points, area).across
    flat = points @ across.T
    level = normal * np.mean(points @ normal)
    if circle := _bounding_circle(flat, slack):
        centre, radius = circle
        outline = Outline(2 * radius, 2 * radius, across[0], True)
        return DrawnFace(normal, centre @ across + level, points, area, outline=outline)
    envelope = shapely.oriented_envelope(shapely.multipoints(flat))
    if envelope.area < 0.9 * np.prod(np.ptp(flat, axis=0)):  # it is drawn aslant
        sides = np.diff(shapely.get_coordinates(envelope)[:3], axis=0)
        across = sides / np.linalg.norm(sides, axis=1, keepdims=True) @ across
        flat = points @ across.T
    sizes = np.ptp(flat, axis=0)
    outline = Outline(float(sizes.max()), float(sizes.min()), across[sizes.argmax()], False)
    return DrawnFace(normal, (flat.min(axis=0) + sizes / 2) @ across + level, points, area, outline=outline)


def _cylinder(points: Floats, normals: Floats, area: float, slack: float, axis: Floats) -> DrawnFace | None:
    axis /= np.linalg.norm(axis) * np.sign(axis[np.abs(axis).argmax()])
    across = DrawnFace(axis, axis, points, area).across
    flat = points @ across.T
    centre, radius = _circle_through(flat)
    if np.abs(np.linalg.norm(flat - centre, axis=1) - radius).max() > slack:
        return None
    middle = centre @ across + axis * ((points @ axis).min() + (points @ axis).max()) / 2
    return DrawnFace(axis, middle, points, area, 2 * radius, bool(np.sum((points - middle) * normals) < 0))


def _patches(mesh: PartMesh) -> Iterator[tuple[Floats, Floats, float]]:
    """Each smooth face's corner points and their normals, as drawn, and its area. A section's are swept around."""
    skin = Skin(mesh)
    spots, areas = skin.quadrature(np.arange(len(skin.facets)))
    sizes = np.linalg.norm(areas, axis=1) * (math.tau * skin.positions(spots)[:, 0] if mesh.revolved else 1)
    patches = skin.patches(skin.drawn_faces)
    turns = np.arange(8) * math.tau / 8
    for patch in np.unique(patches[~skin.on_axis]):
        own = patches == patch
        points = skin.nodes[own, : skin.corners].reshape(-1, skin.corners)
        normals = np.repeat(skin.normals[own], skin.corners, axis=0)
        if mesh.revolved:
            around = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
            points, normals = (
                (v[:, :1, None] * around + v[:, 1:, None] * [0, 0, 1]).reshape(-1, 3) for v in (points, normals)
            )
        yield mesh.placing.drawn(points), normals @ mesh.placing.rotation, float(sizes[own[spots.facet]].sum())


def survey(mesh: PartMesh) -> list[DrawnFace]:
    """The largest first. A CAD program's halves of one cylinder, and faces in one plane, count as one."""
    slack = _TOLERANCE * mesh.diagonal
    found: list[tuple[DrawnFace, Floats]] = []
    for points, normals, area in sorted(_patches(mesh), key=lambda patch: -patch[2])[:200]:
        if face := _fitted(points, normals, area, slack):
            for place, (other, its_normals) in enumerate(found):
                if face.is_bore == other.is_bore and abs(face.diameter - other.diameter) < 2 * slack:
                    both = np.vstack([normals, its_normals])
                    joined = _fitted(np.vstack([points, other.points]), both, area + other.area, slack)
                    if joined and abs(joined.diameter - face.diameter) < 2 * slack:
                        found[place] = replace(joined, pieces=(*(other.pieces or [other.points]), points)), both
                        break
            else:
                found.append((face, normals))
    return sorted((face for face, _ in found), key=lambda face: -face.area)
