"""A bearing's dimensioned sketch: a plan of its film to scale, and beside it a section that is not."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from padflex.case.bearings.base import BearingTable
from padflex.case.bearings.gas import GasTable
from padflex.support.arrays import Floats
from padflex.surfaces import Footprint
from padflex.surfaces.shaped import ShapedFootprint, polygons
from padflex.workshop.dimensions import Dimension

WIDTH, HEIGHT = 380, 190  # of the whole, in the units of its lettering, which is 9 high
_SECTION = 104  # the width that the section takes, at the right
_LETTER = 5.5  # the width of one
_ROW = 13  # from one dimension line to the next
Point = tuple[float, float]


class Label(NamedTuple):
    x: float
    y: float
    text: str
    turn: float = 0.0  # degrees


@dataclass
class Sketch:
    """What the page's template draws. A shape is a path of SVG with the name of its style."""

    shapes: list[tuple[str, str]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    middle: float = 0.0  # of the plan, from the left

    def add(self, style: str, *loops: Floats | Sequence[Point], closed: bool = True) -> None:
        paths = ("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in loop) + "Z" * closed for loop in loops)
        self.shapes.append((style, "".join(paths)))

    def dimension(self, start: Point, end: Point, text: str) -> None:
        """A line with a tick at each end. Its text stands above it or to its left; or past its end, if it is short."""
        self.add("measure", [start, end], *([(x - 2, y + 2), (x + 2, y - 2)] for x, y in (start, end)), closed=False)
        x, y = np.add(start, end) / 2
        length = math.dist(start, end)
        if length < _LETTER * len(text):
            past = (length + _LETTER * len(text)) / 2 + 3
            if start[1] == end[1]:
                x += math.copysign(past, x - self.middle)
            else:
                y += math.copysign(past, end[1] - start[1])
        self.labels.append(Label(x, y - 2.5, text) if start[1] == end[1] else Label(x - 2.5, y, text, -90))


def _in_the_plane(film: Footprint, u: Floats, v: Floats) -> Floats:
    """(point, 2), in metres. A band is unrolled, and a sphere is seen from its pole."""
    if film.surface.has_pole:
        return np.column_stack([v * np.cos(u), v * np.sin(u)])
    return np.column_stack([u * film.surface.unrolling, v])


def _loops(film: Footprint, bounds: tuple[float, ...]) -> list[Floats]:
    """The rims of a cell."""
    low_u, high_u, low_v, high_v = bounds
    along = np.linspace(low_u, high_u, 49 if film.surface.has_pole else 2)
    inner, outer = (_in_the_plane(film, along, np.full(len(along), v)) for v in (low_v, high_v))
    is_a_ring = film.surface.has_pole and math.isclose(high_u - low_u, math.tau)
    return [outer, inner] if is_a_ring else [np.vstack([outer, inner[::-1]])]


def _areas(bearing: BearingTable, film: Footprint) -> Iterator[tuple[str, list[Floats]]]:
    """Each with its style; the lands come first."""
    if isinstance(film, ShapedFootprint):
        for style, patches in (
            ("land", [film.wetted]),
            ("recess", [*film.pockets, *film.grooves]),
            ("hole", film.holes),
        ):
            for area in (area for patch in patches for area in polygons(patch.area)):
                yield style, [np.array(ring.coords) for ring in (area.exterior, *area.interiors)]
        return
    yield "land", _loops(film, (film.u_edges[0], film.u_edges[-1], film.v_edges[0], film.v_edges[-1]))
    yield from (("recess", _loops(film, film.recess_bounds(recess))) for recess in range(film.recesses))
    if isinstance(bearing, GasTable) and bearing.holes:
        angles = bearing.first_hole_angle + math.tau * np.arange(bearing.holes) / bearing.holes
        around = np.linspace(0, math.tau, 9)
        dot = np.column_stack([np.cos(around), np.sin(around)]) * film.size / 150
        for ring in bearing.hole_rings:
            yield from (("hole", [at + dot]) for at in _in_the_plane(film, angles % math.tau, angles * 0 + ring))


def _draw_the_plan(sketch: Sketch, bearing: BearingTable, dimensions: Mapping[str, Dimension]) -> None:
    film = bearing.films()[0]
    areas = list(_areas(bearing, film))
    points = np.vstack([loop for style, loops in areas if style == "land" for loop in loops])
    low, high = points.min(axis=0), points.max(axis=0)
    is_round = film.surface.has_pole

    def listed(*views: str) -> list[tuple[str, Dimension]]:
        """The shortest lies nearest to the plan."""
        own = [(text, each) for text, each in dimensions.items() if each.view in views]
        return sorted(own, key=lambda item: item[1].span[1] - item[1].span[0])

    beneath = listed("width", *["arc"] * (not is_round))
    beside = listed("height")
    room = np.array([WIDTH - _SECTION - 50 - _ROW * len(beside), HEIGHT - 44 - _ROW * len(beneath)])
    scale = float((room / (high - low)).min())
    corner = np.array([38, 36]) + (room - scale * (high - low)) / 2

    def on_paper(x: Floats | float, y: Floats | float) -> Floats:
        return corner + scale * np.stack(np.broadcast_arrays(x - low[0], high[1] - y), axis=-1)

    for style, loops in areas:
        sketch.add(style, *(on_paper(*loop.T) for loop in loops))
    right, bottom = on_paper(high[0], low[1]).tolist()
    middle = on_paper(*(low + high) / 2).tolist()
    sketch.middle = middle[0]
    for row, (text, each) in enumerate(beneath, 1):
        ends = np.multiply(each.span, film.surface.unrolling if each.view == "arc" else 1)
        start, end = on_paper(ends, 0.0)[:, 0].tolist()
        level = bottom + _ROW * row + 2
        sketch.add("thin", *([(x, middle[1]), (x, level + 2)] for x in (start, end)), closed=False)
        sketch.dimension((start, level), (end, level), text)
    for row, (text, each) in enumerate(beside, 1):
        start, end = on_paper(0.0, np.array(each.span))[:, 1].tolist()
        level = right + _ROW * row + 2
        sketch.add("thin", *([(middle[0], y), (level + 2, y)] for y in (start, end)), closed=False)
        sketch.dimension((level, start), (level, end), text)
    for text, each in listed("arc") if is_round else ():
        angles = np.linspace(*each.span, 17)
        arc = on_paper(*_in_the_plane(film, angles, angles * 0 + film.v_edges[-1] + 5 / scale).T)
        sketch.add("thin", np.vstack([arc[0], on_paper(0.0, 0.0), arc[-1]]), closed=False)
        sketch.add("measure", arc, closed=False)
        sketch.labels.append(Label(arc[8, 0] + 10, arc[8, 1], text, -90))
    is_unrolled = film.surface.angular and not is_round
    sketch.labels.append(Label(middle[0], 9, "The face, unrolled" if is_unrolled else "The face"))


def _draw_the_section(sketch: Sketch, dimensions: Mapping[str, Dimension]) -> None:
    """The face with the recesses lies above the plain one. Around a shaft, the other wall lies below that."""
    texts = {each.view: text for text, each in dimensions.items()}
    left, right = WIDTH - _SECTION + 22, WIDTH - 20
    is_around = "bore" in texts
    face, rotor = (50, 58) if is_around else (80, 104)
    depth = 12 * ("depth" in texts)

    def wall(level: float, way: int) -> list[Point]:
        lips = [
            (left + 14, level),
            (left + 14, level + way * depth),
            (right - 14, level + way * depth),
            (right - 14, level),
        ]
        return [(left, level), *lips, (right, level), (right, level + way * 28), (left, level + way * 28)]

    sketch.add("metal", wall(face, -1))
    lower = 142 if is_around else rotor + 22
    sketch.add("land", [(left - 6, rotor), (right + 6, rotor), (right + 6, lower), (left - 6, lower)])
    middle = (left + right) / 2
    if is_around:
        sketch.add("metal", wall(lower + 8, 1))
        sketch.add("thin", *([(left, y), (left - 14, y)] for y in (face, lower + 8)), closed=False)
        sketch.dimension((left - 11, face), (left - 11, lower + 8), texts["bore"])
        sketch.dimension((middle + 4, rotor), (middle + 4, lower), texts["shaft"])
    else:
        sketch.dimension((left - 4, rotor), (left - 4, face), texts["gap"])
    if depth:
        sketch.add("thin", *([(right - 14, y), (right + 16, y)] for y in (face, face - depth)), closed=False)
        sketch.dimension((right + 14, face - depth), (right + 14, face), texts["depth"])
    sketch.labels.append(Label(middle, 9, "Section, not to scale"))


def sketch_of(bearing: BearingTable, dimensions: Mapping[str, Dimension]) -> Sketch:
    """Of its first pad. The `dimensions` are by the text that stands at each."""
    sketch = Sketch()
    _draw_the_plan(sketch, bearing, dimensions)
    _draw_the_section(sketch, dimensions)
    return sketch
