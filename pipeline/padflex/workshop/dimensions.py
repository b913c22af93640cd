"""The sizes of a bearing with their limits, and where a sketch shows each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from padflex.case import units
from padflex.case.bearings.shapes import Shape
from padflex.case.features import bore_diameter, opposite_of, usual_tolerances
from padflex.case.libraries.fits import Zone
from padflex.case.model import Case
from padflex.studies.scatters import Given, Scatter, classes_of, features_in, limits_of, scatters_of, with_room_for
from padflex.support.paths import dotted
from padflex.surfaces import Cylinder, Sphere
from padflex.surfaces.shaped import ShapedFootprint
from padflex.workshop.forms import change_of_size

_LAND_TOLERANCE = 0.02  # of a land's width, and so of its flow
_GENERAL_LIMITS = (1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4)
_ANGLE_LIMIT = math.radians(0.5)
_DEEPER = 0.2  # the share by which a recess may be deeper; it may not be shallower
_SHALLOW_LIMIT = 0.1  # the share by which a gas film's groove or pocket may be off
_HOLE_LIMIT = 0.03
_STANDARD_DEVIATIONS = 3  # at which a normal scatter has its limits

# Where a sketch has a dimension: over the plan's width or height, as an angle in it, or in the section.
View = Literal["width", "height", "arc", "bore", "shaft", "gap", "depth", ""]


@dataclass(frozen=True)
class Dimension:
    name: str
    nominal: float  # metres, or radians for an angle
    below: float  # its limits, as deviations; both are zero for one that follows from others
    above: float
    view: View = ""
    span: tuple[float, float] = (0.0, 0.0)  # in the plan, in metres or radians
    is_an_angle: bool = False
    zone: str = ""  # its class by ISO 286


class Feature(NamedTuple):
    bearing: str
    name: str


def tolerances_of(case: Case) -> dict[str, Any]:
    """The case's own, with the usual ones for the sizes and places that these leave out."""
    given = scatters_of(with_room_for(case, case.tolerances), case.tolerances)
    taken = {key for scatter in given for key in scatter.rows}
    for key in [key for key in taken if key.endswith(".clearance")]:
        taken |= {key.removesuffix("clearance") + feature for feature in ("bore", "shaft", "spacer")}
    usual: dict[str, Any] = {}
    for key, size in usual_tolerances(case).items():
        rows = {row for scatter in scatters_of(with_room_for(case, {key: size}), {key: size}) for row in scatter.rows}
        is_taken = rows & taken or (".restrictor." in key and any(".restrictor." in own for own in taken))
        usual |= {} if is_taken else {key: size}
    return usual | case.tolerances


def reach_of(scatters: Sequence[Scatter], key: str) -> tuple[float, float]:
    """The most that a value of the case may be below and above its own, with all its tolerances at their limits."""
    moves = [(move, each.shape) for each in scatters for move in each.moves if move.knob.key == key]
    middle = sum(move.offset for move, _ in moves)
    half = sum(abs(move.gain) * (_STANDARD_DEVIATIONS if shape == "normal" else 1) for move, shape in moves)
    return middle - half, middle + half


class Drawing:
    """The sizes of a case's bearings under some `tolerances`. Its outlines must have been read."""

    def __init__(self, case: Case, tolerances: Mapping[str, Any]) -> None:
        self._case = case
        self.scatters = scatters_of(with_room_for(case, tolerances), tolerances)
        self._features = {
            Feature(*feature): Given.of(given)
            for key, given in tolerances.items()
            for feature in features_in(case, key)
        }

    def _diameters(self, name: str, diameter: float) -> Iterator[Dimension]:
        """The shaft has the bearing's diameter, and the bore that and the clearance; unless a fit sets both."""
        bearing = self._case.bearings[name]
        fit = self._features.get(Feature(name, "fit"))
        sizes = classes_of(fit.size) if fit else {}
        gap_limits = reach_of(self.scatters, f"{dotted('bearings', name)}.clearance")
        views: tuple[View, ...] = ("bore", "shaft")
        for view in views:
            given = fit or self._features.get(Feature(name, view))
            below, above = gap_limits if view == "bore" else (-gap_limits[1], -gap_limits[0])
            size = sizes.get(view, given.size if given else "")
            if given:
                spread = _STANDARD_DEVIATIONS if given.shape == "normal" and not (":" in size or Zone.of(size)) else 1
                below, above = (spread * limit for limit in limits_of(self._case, name, view, size))
            wider = 2 * (bearing.clearance * (not fit) + change_of_size(bearing)) * (view == "bore")
            zone = size if Zone.of(size) else ""
            yield Dimension(view.capitalize(), diameter + wider, below, above, view, zone=zone)

    def _gaps(self, name: str) -> Iterator[Dimension]:
        bearing = self._case.bearings[name]
        below, above = reach_of(self.scatters, f"{dotted('bearings', name)}.clearance")
        gap = bearing.clearance + change_of_size(bearing)
        if diameter := bore_diameter(bearing):
            yield from self._diameters(name, diameter)
            yield Dimension("Radial gap, as that gives it", gap, below, above)
        elif other := opposite_of(self._case, name):
            opposite = self._case.bearings[other]
            limits = reach_of(self.scatters, f"{dotted('bearings', other)}.clearance")
            both = gap + opposite.clearance + change_of_size(opposite)
            yield Dimension("Gap", gap, 0.0, 0.0, "gap")
            yield Dimension("Both opposed gaps, by a spacer", both, below + limits[0], above + limits[1])
        else:
            yield Dimension("Gap, by design", gap, below, above, "gap")
        for feature in ("coaxiality", "squareness"):
            if given := self._features.get(Feature(name, feature)):
                yield Dimension(feature.capitalize(), 0.0, 0.0, units.to_si(given.size, units.GAP))

    def _size(self, bearing: str, key: str, general: tuple[float, float], **where: Any) -> Dimension:
        """A key of a bearing, with its own tolerance or else the `general` limits."""
        limits = reach_of(self.scatters, f"{dotted('bearings', bearing)}.{key}")
        nominal = self._case.bearings[bearing]
        for step in key.split("."):
            nominal = getattr(nominal, step)
        assert isinstance(nominal, float)
        name = key.replace("_", " ").replace(".", " ").capitalize() + ", from the pole" * key.endswith("_angle")
        return Dimension(name, nominal, *(limits if any(limits) else general), **where)

    def _drawn(self, name: str) -> Iterator[Dimension]:
        """Of a film that is drawn from shapes: its narrowest land, the extent of it and of a recess, and each shape."""
        bearing = self._case.bearings[name]
        film = bearing.films()[0]
        if not isinstance(film, ShapedFootprint):
            return
        limit = _general_limit(film.size / 4)
        rim = film.wetted.area.boundary
        if land := min((rim.distance(pocket.area) for pocket in film.pockets), default=0.0):
            limit = _general_limit(land)
            yield Dimension("Narrowest land", land, -limit, limit)
        extents = {"Face": film.wetted} if not film.periodic else {}
        for words, patch in (extents | dict(zip(["First recess"], film.pockets))).items():
            low_u, low_v, high_u, high_v = patch.area.bounds
            yield Dimension(f"{words}, from side to side", high_u - low_u, -limit, limit, "width", (low_u, high_u))
            yield Dimension(f"{words}, from top to bottom", high_v - low_v, -limit, limit, "height", (low_v, high_v))
        for key, value in bearing:
            for shape in [value] if isinstance(value, Shape) else value if key.endswith("_shapes") else ():
                role = key.removesuffix("_shapes").capitalize()
                for own, size in shape:
                    if isinstance(size, float) and size and own != "angle":
                        half = {"arc": _ANGLE_LIMIT, "depth": _SHALLOW_LIMIT * size}.get(own, limit)
                        half = _HOLE_LIMIT * size if key == "hole_shapes" else half
                        words = f"{role} {shape.shape}: {own.replace('_', ' ')}"
                        yield Dimension(words, size, -half, half, is_an_angle=own == "arc")

    def _lands(self, name: str) -> Iterator[Dimension]:
        """Across the film, from each edge to the recess."""
        film = self._case.bearings[name].films()[0]
        if getattr(self._case.bearings[name], "has_shapes", False) or not film.recesses:
            return
        low_u, _, low_v, high_v = film.recess_bounds(0)
        view: View = "width" if film.surface.has_pole else "height"
        lands = {"Land": (view, (high_v, film.v_edges[-1]))}
        if not film.surface.angular:
            lands["Land at the ends"] = "width", (film.u_edges[0], low_u)
        elif not math.isclose(low_v - film.v_edges[0], film.v_edges[-1] - high_v) and low_v > film.v_edges[0]:
            lands["Inner land"] = view, (film.v_edges[0], low_v)
        for words, (own_view, (start, end)) in lands.items():
            limit = _general_limit(end - start)
            yield Dimension(words, end - start, -limit, limit, own_view, (start, end))

    def _plan(self, name: str) -> Iterator[Dimension]:
        bearing = self._case.bearings[name]
        film = bearing.films()[0]
        surface = film.surface
        lands = list(self._lands(name))
        limit = min((land.above for land in lands), default=_general_limit(film.size / 4))
        is_a_band = isinstance(surface, Cylinder)
        for key, size in bearing:
            if not (isinstance(size, float) and size) or key == "diameter":
                continue
            if key.endswith("_arc"):
                middle = sum(film.recess_bounds(0)[:2]) / 2 if film.recesses else 0.0
                arc = (middle - size / 2, middle + size / 2)
                yield self._size(name, key, (-_ANGLE_LIMIT, _ANGLE_LIMIT), view="arc", span=arc, is_an_angle=True)
            elif key.endswith("_angle") and isinstance(surface, Sphere) and not key.startswith("first"):
                across = (0.0, size * surface.radius)
                yield self._size(name, key, (-_ANGLE_LIMIT, _ANGLE_LIMIT), view="width", span=across, is_an_angle=True)
            elif key in ("small_diameter", "large_diameter", "groove_width"):
                yield self._size(name, key, (-limit, limit))
            elif key == "hole_diameter":
                yield self._size(name, key, (-_HOLE_LIMIT * size, _HOLE_LIMIT * size))
            elif key.endswith(("diameter", "length", "width", "spacing")):
                view = "height" if is_a_band or key.endswith("width") else "width"
                half = size / 2 / math.cos(getattr(surface, "flare", 0.0))
                yield self._size(name, key, (-limit, limit), view=view, span=(-half, half))
        yield from lands

    def _depths(self, name: str) -> Iterator[Dimension]:
        bearing = self._case.bearings[name]
        if depth := getattr(bearing, "recess_depth", None):
            yield self._size(name, "recess_depth", (0.0, float(f"{_DEEPER * depth:.1g}")), view="depth")
        pocket = getattr(bearing, "pocket", None)
        shallow = {"groove_depth": getattr(bearing, "groove_depth", 0.0)}
        shallow |= {"pocket.diameter": pocket.diameter, "pocket.depth": pocket.depth} if pocket else {}
        for key, size in shallow.items():
            if size:
                yield self._size(name, key, (-_SHALLOW_LIMIT * size, _SHALLOW_LIMIT * size))

    def dimensions_of(self, name: str) -> list[Dimension]:
        return [*self._gaps(name), *self._plan(name), *self._drawn(name), *self._depths(name)]


def _general_limit(land: float) -> float:
    """To each side, for the sizes that bound a land of this width."""
    return max((limit for limit in _GENERAL_LIMITS if limit <= _LAND_TOLERANCE * land), default=_GENERAL_LIMITS[0])
