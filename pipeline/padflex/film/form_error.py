"""A film's errors of form, as a change of its gap."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from padflex.case import units
from padflex.case.bearings.form_error import FormError
from padflex.case.reading.measured import MeasuredPoints
from padflex.case.schema import KeyProblem
from padflex.film.traces import SCATTER, Trace, trace_of, unwrapped, widest_gap
from padflex.support.arrays import Floats
from padflex.surfaces import Cylinder, Footprint, Plane

_LONGEST_BRIDGE = math.radians(30)  # without points, unless all their steps are about so long
_FEWEST_TRACED = 8  # fewer points are typed as sizes, and have no gauge's zero unless all are off to one side
_NOTABLE = 0.01  # of the clearance


@dataclass(frozen=True)
class Places:
    """Points of a film in the coordinates in which its form is given."""

    values: dict[str, Floats]
    ends: dict[str, tuple[float, float]]  # of the film, for each coordinate but the angle
    along: str  # that of a taper

    @classmethod
    def on(cls, film: Footprint, u: Floats, v: Floats) -> "Places":
        """From the film's own centre."""
        surface = film.surface
        across = (film.v_edges[0], film.v_edges[-1])
        if isinstance(surface, Cylinder):
            shortening = math.cos(getattr(surface, "flare", 0.0))
            ends = {"z": (across[0] * shortening, across[1] * shortening)}
            return cls({"angle": u + surface.angle, "z": v * shortening}, ends, "z")
        if surface.angular:
            return cls({"angle": u, "radius": v}, {"radius": across}, "radius")
        names = surface.axis_name(0), surface.axis_name(1)
        return cls(dict(zip(names, (u, v))), dict(zip(names, ((film.u_edges[0], film.u_edges[-1]), across))), names[0])

    @staticmethod
    def on_film(film: Footprint, values: dict[str, Floats]) -> tuple[Floats, Floats]:
        """u and v of points that are given as `on` gives them."""
        surface = film.surface
        if isinstance(surface, Cylinder):
            return values["angle"] - surface.angle, values["z"] / math.cos(getattr(surface, "flare", 0.0))
        first, second = ("angle", "radius") if surface.angular else (surface.axis_name(0), surface.axis_name(1))
        return values[first], values[second]

    @classmethod
    def straight(cls, film: Footprint, u: Floats, v: Floats) -> "Places":
        """Along and across a flat film, from its own centre."""
        surface = film.surface
        if not (isinstance(surface, Plane) and surface.angular):
            return cls.on(film, u, v)
        names = (surface.axis_name(0), surface.axis_name(1))
        reach = film.v_edges[-1]
        values = v * np.cos(u), v * np.sin(u)
        return cls(dict(zip(names, values)), dict.fromkeys(names, (-reach, reach)), names[0])

    @classmethod
    def polar(cls, film: Footprint, u: Floats, v: Floats) -> "Places":
        """With an angle, if the film is round or drawn from shapes."""
        if film.surface.angular or not film.radii:
            return cls.on(film, u, v)
        return cls({"angle": np.arctan2(v, u), "radius": np.hypot(u, v)}, {"radius": film.radii}, "radius")

    @classmethod
    def about_the_axis(cls, film: Footprint, u: Floats, v: Floats) -> "Places":
        """Those of a rotor that turns: a table over pads off its axis has polar ones of its own."""
        surface = film.surface
        if not isinstance(surface, Plane) or surface.is_upright_on_axis or abs(surface.normal[2]) < 1 - 1e-9:
            return cls.polar(film, u, v)
        x, y, _ = np.moveaxis(surface.points(u, v), -1, 0)
        radii = np.linalg.norm(surface.points(*film.samples)[:, :2], axis=1)
        ends = film.radii if film.radii and not surface.off_axis else (float(radii.min()), float(radii.max()))
        return cls({"angle": np.arctan2(y, x), "radius": np.hypot(x, y)}, {"radius": ends}, "radius")

    @property
    def reach(self) -> Floats | float:
        """The share of their amplitude that lobes have: on a flat face they fade toward its centre."""
        return self.values["radius"] / self.ends["radius"][1] if "radius" in self.values else 1.0

    def taper(self) -> Floats:
        """From -1/2 at one end of the film to 1/2 at the other."""
        low, high = self.ends[self.along]
        return (self.values[self.along] - low) / (high - low) - 0.5


def _columns_for(points: MeasuredPoints, places: Places) -> dict[str, Floats]:
    """A table's places in a film's coordinates, as far as it gives them."""
    given = dict(points.places)
    if "angle" in places.values and "angle" not in given and {"x", "y"} <= given.keys():
        given |= {"angle": np.arctan2(given["y"], given["x"]), "radius": np.hypot(given["x"], given["y"])}
    if "travel" in given and places.along != "radius":
        given.setdefault(places.along, given["travel"])
    return {name: given[name] for name in places.values if name in given}


def _varying(columns: dict[str, Floats], ends: dict[str, tuple[float, float]]) -> dict[str, Floats]:
    """Those columns that span the film, and do not merely scatter about one place. Raises KeyProblem."""
    shares = {
        name: np.ptp(unwrapped(own)) / math.tau if name == "angle" else np.ptp(own) / np.ptp(ends[name])
        for name, own in columns.items()
    }
    varying = {
        name: columns[name]
        for name, share in shares.items()
        if share > (SCATTER if max(shares.values()) > SCATTER else 0)
    }
    for name in varying.keys() - {"angle"}:
        low, high = ends[name]
        slack = np.ptp(ends[name]) / 4
        if varying[name].min() < low - slack or varying[name].max() > high + slack or shares[name] < 1 / 8:
            raise KeyProblem(
                "table",
                f"its {name} does not match the film's, which runs from {1e3 * low:.5g} to {1e3 * high:.5g} mm.",
            )
    if (
        len(varying) == 2
        and "angle" not in varying
        and abs(np.corrcoef(np.array(list(varying.values())))[0, 1]) > 1 - 1e-4
    ):
        raise KeyProblem("table", "has all its points on one line. Keep one column of places, or add points.")
    return varying


@dataclass(frozen=True, eq=False)
class Reading:
    """A table's form on a film, with what is needed to say how well the table gives it."""

    trace: Trace
    points: MeasuredPoints
    columns: dict[str, Floats]  # the points' places, in the trace's coordinates
    offset: float  # the gauge's zero, which was taken out

    @classmethod
    def of(cls, points: MeasuredPoints, columns: dict[str, Floats], remove_mean: bool) -> "Reading":
        trace = trace_of(columns, points.deviations)
        offset = trace.mean * remove_mean
        return cls(trace.less(offset), points, columns, offset)

    def _bridged(self, needed: Floats) -> Iterator[str]:
        start, length = widest_gap(self.columns["angle"])
        distinct = np.unique((np.degrees(self.columns["angle"]) % 360).round())
        usual = math.radians(float(np.median(np.diff(distinct)))) if len(distinct) > 1 else 0.0
        into_the_gap = (needed - start) % math.tau
        if length > max(_LONGEST_BRIDGE, 1.9 * usual) and (np.abs(into_the_gap - length / 2) < length / 4).any():
            first, last = (f"{math.degrees(angle):.4g}" for angle in (start, start + length))
            yield (
                f"has no points from {first} to {last} deg, and the form there is only a guess that joins its ends. "
                "Measure the whole turn."
            )

    def doubts(self, form: FormError, clearance: float, needed_angles: Floats) -> Iterator[str]:
        """Clauses that follow the file's name. `needed_angles` are those at which the film reads the form."""
        if "angle" in self.columns:
            yield from self._bridged(needed_angles)
        is_typed = len(self.points.deviations) < _FEWEST_TRACED
        notable_mean = max(_NOTABLE * clearance, np.ptp(self.points.deviations) * is_typed)
        if form.remove_mean is None and abs(self.trace.mean) > notable_mean:
            yield (
                f"has a mean of {units.from_si(self.trace.mean, units.GAP, 3)}, which is taken for a change of the "
                "gap. If it is only the gauge's zero, say remove_mean = true; if it is real, say remove_mean = false."
            )
        misses = self.points.deviations - self.offset - self.trace.at(self.columns or {"": self.points.deviations})
        if (scatter := float(np.std(misses))) > _NOTABLE * clearance / 2:
            yield (
                f"has points that lie {units.from_si(scatter, units.GAP, 2)} rms off the form that is read from them. "
                "That is taken for scatter, and left out."
            )


class FaceForm:
    """The form of one face over one film, without a rail's part of it. Making one raises KeyProblem."""

    def __init__(self, form: FormError, film: Footprint, turns: bool, with_table: bool = True) -> None:
        """A form that `turns` with the rotor is given about the spin axis."""
        self.form = form
        self.film = film
        self.polar = Places.about_the_axis if turns else Places.polar
        self.reading: Reading | None = None
        charts = {"length": Places.straight, "radius": self.polar, None: self.polar if turns else Places.on}
        self._for_taper = self._for_table = charts[form.taper_along]
        is_round = "angle" in self.polar(film, *film.samples).values
        if form.taper_along == "radius" and not (is_round and film.surface.is_flat):
            raise KeyProblem("taper_along", '"radius" is for a flat film that is round, or drawn from shapes.')
        if form.all_lobes and not is_round:
            key = "lobes" if form.lobes else "ovality"
            raise KeyProblem(key, "is for round films. Give a rectangular pad's form as a table.")
        if form.measured and with_table:
            is_polar = turns or bool(form.measured.places.keys() & {"angle", "radius"})
            self._for_table = self.polar if is_polar else Places.straight
            self.reading = _reading(form.measured, film, self._for_table, bool(form.remove_mean))

    def table_gap(self, u: Floats, v: Floats) -> Floats:
        return self.reading.trace.at(self._for_table(self.film, u, v).values) if self.reading else np.zeros(u.shape)

    def taper_gap(self, u: Floats, v: Floats) -> Floats:
        return self.form.taper * self._for_taper(self.film, u, v).taper()

    def at(self, u: Floats, v: Floats) -> Floats:
        """What it adds to the gap, with the rotor at its zero."""
        gap = self.taper_gap(u, v) + self.table_gap(u, v)
        for count, amplitude, angle in self.form.all_lobes:
            places = self.polar(self.film, u, v)
            gap += amplitude * places.reach * np.cos(count * (places.values["angle"] - angle))
        return gap

    def doubts(self, clearance: float, turns: bool) -> Iterator[str]:
        """The warnings about how it was read."""
        if self.reading:
            angles = self._for_table(self.film, *self.film.samples).values.get("angle", np.zeros(0))
            doubts = self.reading.doubts(self.form, clearance, np.linspace(0, math.tau, 361) if turns else angles)
            yield from (f"{self.reading.points.file} {doubt}" for doubt in doubts)
        if self.form.taper and not self.form.taper_along and self.film.is_drawn_round and not turns:
            yield (
                "its outline is round, and its taper is a wedge along its length. If that is meant, say "
                'taper_along = "length"; for a dish or a cone, say taper_along = "radius".'
            )


@lru_cache(maxsize=32)
def _reading(points: MeasuredPoints, film: Footprint, chart: "Chart", remove_mean: bool) -> Reading:
    places = chart(film, *film.samples)
    if not (columns := _columns_for(points, places)):
        raise KeyProblem(
            "table",
            f'has the column "{next(iter(points.places))}", and this film\'s places are {" and ".join(places.values)}.',
        )
    return Reading.of(points, _varying(columns, places.ends), remove_mean)


Chart = Callable[[Footprint, Floats, Floats], Places]
