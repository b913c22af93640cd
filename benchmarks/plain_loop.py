"""The film and the coupling loop of the contenders: what a careful user would write around a finite-element part.

Finite volumes on a graded grid, Anderson's method for the loop, and stiffness by differences. Only the case's
numbers and outlines come from padflex.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from padflex.surfaces import LAND, Cylinder


def _graded(edges, counts):
    pieces = [
        a + (b - a) * (1 - np.cos(np.linspace(0, math.pi, n + 1)[:-1])) / 2 for a, b, n in zip(edges, edges[1:], counts)
    ]
    return np.concatenate([*pieces, edges[-1:]])


class Film:
    def __init__(self, case, name, outline, steps):
        self.case, self.name, self.outline, self.bearing = case, name, outline, case.bearings[name]
        surface = outline.surface
        u = np.linspace(0, math.tau, 25) if outline.ring else _graded(outline.u_edges, [steps] * len(outline.cells))
        v = _graded(outline.v_edges, [steps] * 3)
        self.lines, self.shape = (u, v), (len(u), len(v))
        self.u, self.v = (each.ravel() for each in np.meshgrid(u, v, indexing="ij"))
        self.points, self.normals = surface.points(self.u, self.v), surface.axes(self.u, self.v)[2]
        mid_u, mid_v = (
            each.ravel() for each in np.meshgrid(u[:-1] + np.diff(u) / 2, v[:-1] + np.diff(v) / 2, indexing="ij")
        )
        self.radius = surface.stretch(mid_v)
        self.du, self.dv = np.repeat(np.diff(u), len(v) - 1) * self.radius, np.tile(np.diff(v), len(u) - 1)
        first = np.arange(len(self.u)).reshape(self.shape)[:-1, :-1].reshape(-1, 1)
        self.cells, labels = first + np.array([0, len(v), len(v) + 1, 1]), outline.label(mid_u, mid_v)
        self.land = labels == LAND
        self.areas = np.bincount(self.cells.ravel(), np.repeat(self.du * self.dv / 4, 4))
        self.on_land = np.unique(self.cells[self.land])

        # Each node's unknown: its own, that of its recess or of its twin across the seam, or none on a drained edge.
        unknown = np.arange(len(self.u)).reshape(self.shape) + outline.recesses
        unknown.ravel()[self.cells[~self.land]] = labels[~self.land, None]
        unknown[:, [0, -1]] = -1
        unknown[[0, -1]] = unknown[0] if outline.periodic else -1
        unknown = np.unique(unknown.ravel(), return_inverse=True)[1] - 1
        kept = np.flatnonzero(unknown >= 0)
        self.spread = sparse.csr_array((np.ones(len(kept)), (kept, unknown[kept])), (len(unknown), unknown.max() + 1))
        self.resistance = self._resistance()

    def _matrix(self, gap):
        cells = self.cells[self.land]
        ratio = (self.dv / self.du)[self.land]
        a, b = cells[:, [0, 3, 0, 1]].ravel(), cells[:, [1, 2, 3, 2]].ravel()
        shape = np.column_stack([ratio, ratio, 1 / ratio, 1 / ratio]).ravel() / 2
        links = shape * ((gap[a] + gap[b]) / 2) ** 3 / (12 * self.case.fluid.viscosity)
        matrix = sparse.csr_array(
            (np.r_[links, links, -links, -links], (np.r_[a, b, a, b], np.r_[a, b, b, a])), (len(gap),) * 2
        )
        return (self.spread.T @ matrix @ self.spread).tocsc()

    def _resistance(self):
        given, count = self.bearing.restrictors[0], self.outline.recesses
        if given.length:
            return 128 * self.case.fluid.viscosity * given.length / (math.pi * given.diameter**4)
        matrix = self._matrix(np.full(len(self.u), self.bearing.clearance))
        field = np.r_[np.ones(count), -spsolve(matrix[count:, count:], matrix[count:, :count] @ np.ones(count))]
        return (1 / given.pressure_ratio - 1) / (matrix @ field)[0]

    def pressure(self, gap, rate=0.0):
        """At the nodes, and in the recesses."""
        sources = -self.areas * rate
        if self.case.motion:  # a rail slides backward under its pads
            carried = (
                (self.case.operation.speed * self.radius - self.case.motion.velocity[0])
                * self.dv
                * gap[self.cells].mean(axis=1)
                / 4
            )
            sources = sources + np.bincount(self.cells.ravel(), (carried[:, None] * [-1, 1, 1, -1]).ravel())
        fed = (np.arange(self.spread.shape[1]) < self.outline.recesses) / self.resistance
        matrix = self._matrix(gap) + sparse.diags_array(fed)
        values = spsolve(matrix, self.spread.T @ sources + fed * self.bearing.supply_pressure, "MMD_AT_PLUS_A")
        return self.spread @ values, values[: self.outline.recesses]

    def land_friction(self, gap):
        shear = (
            self.case.fluid.viscosity * (self.case.operation.speed * self.radius) ** 2 / gap[self.cells].mean(axis=1)
        )
        return (shear * self.du * self.dv)[self.land].sum()

    def sampler(self, u, v):
        """The matrix that gives the pressure at other points; zero off the film."""
        u = self.outline.wrap(u)
        (i, s), (j, t) = (
            (index := np.searchsorted(line, x).clip(1, len(line) - 1) - 1, (x - line[index]) / np.diff(line)[index])
            for line, x in zip(self.lines, (u, v))
        )
        s, t = s.clip(0, 1), t.clip(0, 1)
        weights = np.column_stack([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t])
        nodes = self.cells[i * (self.shape[1] - 1) + j]
        return sparse.csr_array((weights.ravel(), nodes.ravel(), 4 * np.arange(len(u) + 1)), (len(u), len(self.u)))

    def drawn_points(self):
        """The land nodes on the part; a pad is drawn centred on +x."""
        surface = self.outline.surface
        drawn = Cylinder(surface.radius) if self.bearing.kind == "pad_journal" else surface
        u, v = self.u[self.on_land], self.v[self.on_land]
        return drawn.points(u, v), drawn.axes(u, v)[2]


def films_of(case, steps):
    return [Film(case, name, outline, steps) for name, bearing in case.bearings.items() for outline in bearing.films()]


def anderson(seen):
    """The next guess, from the answers and misfits so far."""
    answers, misfits = (np.array(each).T for each in zip(*seen))
    return answers[:, -1] - np.diff(answers) @ np.linalg.lstsq(np.diff(misfits), misfits[:, -1])[0]


def _settle(films, solid, shift, openings, tolerance):
    """The films' gaps and pressures with the rotor at `shift`. The tolerance is in metres."""
    splits, seen = np.cumsum([len(film.on_land) for film in films])[:-1], []
    while True:
        gaps = [film.bearing.clearance + film.normals @ shift for film in films]
        for film, gap, own in zip(films, gaps, np.split(openings, splits)):
            gap[film.on_land] += own
        pressures = [film.pressure(gap) for film, gap in zip(films, gaps)]
        answer = solid.openings([nodal for nodal, _ in pressures]) if solid else openings
        if np.abs(answer - openings).max() <= tolerance:
            return gaps, pressures, answer
        seen = [*seen[: len(seen) * solid.accelerated], (answer, answer - openings)]
        openings = anderson(seen)


def _force(films, pressures):
    return sum((nodal * film.areas) @ film.normals for film, (nodal, _) in zip(films, pressures))


def figures(case, films, solid, axes, exactness=1):
    """The figures of the case's expected file, by their paths. A greater `exactness` cuts the differences' error."""
    step = 1e-7 / exactness
    tolerance = 1e-3 * step / exactness
    shift = np.array([getattr(case.operation.displacement, axis) or 0.0 for axis in "xyz"])
    found = {}
    for state, part in (("rigid", None), ("coupled", solid)):
        closed = np.zeros(sum(len(film.on_land) for film in films))
        gaps, pressures, openings = _settle(films, part, shift, closed, tolerance)
        force = _force(films, pressures)
        flows = [
            np.sum(film.bearing.supply_pressure - recess) / film.resistance
            for film, (_, recess) in zip(films, pressures)
        ]
        own = {"flow": sum(flows), "pumping_power": np.dot(flows, [film.bearing.supply_pressure for film in films])}
        own["land_friction_power"] = sum(film.land_friction(gap) for film, gap in zip(films, gaps))
        cooling = case.fluid.density * case.fluid.specific_heat * own["flow"]
        own["temperature_rise"] = (own["pumping_power"] + own["land_friction_power"]) / cooling
        own |= {f"force.{axis}": value for axis, value in zip("xyz", force)} | {"displacement.y": shift[1]}
        for name in case.bearings:
            mine = [place for place, film in enumerate(films) if film.name == name]
            lands = np.concatenate([gaps[place][films[place].on_land] for place in mine])
            own |= {f"bearings.{name}.min_clearance": lands.min(), f"bearings.{name}.max_clearance": lands.max()}
            for recess, value in enumerate(np.concatenate([pressures[place][1] for place in mine])):
                own[f"bearings.{name}.recess_pressures.{recess}"] = value
        if part:
            own[f"parts.{next(iter(case.parts))}.max_deflection"] = part.max_deflection()
        for axis in axes:
            way = np.eye(3)["xyz".index(axis)]
            size = step if part else step / 100
            moved = _force(films, _settle(films, part, shift + size * way, openings, tolerance)[1])
            own |= {f"stiffness.{row}{axis}": value / size for row, value in zip("xyz", force - moved)}
            if not part:
                squeezed = [film.pressure(gap, 1e-6 * film.normals @ way) for film, gap in zip(films, gaps)]
                own[f"damping.{axis}{axis}"] = (force - _force(films, squeezed)) @ way / 1e-6
        found |= {f"{state}.{path}": float(value) for path, value in own.items()}
    return found
