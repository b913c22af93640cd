"""Finding, by position, the faces of a part that a film loads."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from padflex.case.schema import KeyProblem
from padflex.solid.body import Body, Tractions
from padflex.solid.pockets import Pocket
from padflex.solid.skin import SurfacePoints
from padflex.solid.splines import FaceBasis
from padflex.solid.spreading import evened
from padflex.support.arrays import Floats, Indices, Mask
from padflex.surfaces import LAND, OUTSIDE, Footprint

MOST_UNCOVERED = 0.05  # of the lands' area, beside chamfers: room for small holes, but not for a part that is too short
MOST_BARE = 0.3  # of the lands with their chamfers, or of a recess with its feed holes


class NotFacing(Exception):
    """The part has no face where the film is."""


@dataclass(frozen=True, eq=False)
class Face:
    """The facets of a body that one film wets, and the load of each of the film's modes on them."""

    body: Body
    film: Footprint  # in the frame in which the part is drawn
    basis: FaceBasis
    side: int  # +1 on the rotor, -1 on the stator
    uncovered: float  # the share of the lands with no metal behind it
    facing: Indices  # the facets on the film's surface, and the floors of its recesses
    tractions: Tractions
    load: object  # the nodal forces of its modes, as `Body.load_of` gives them
    notes: list[str]  # warnings for the user

    def opening(self, solution: Floats, u: Floats, v: Floats) -> Floats:
        """How far a solution at unit modulus opens the gap; over a recess that is cut in, how far its floor sinks."""
        points = self.film.surface.points(u, v)
        spots, _ = self.body.under(self.facing, points)
        moved = self.body.displacement_at(solution, spots, points)
        return self.side * np.sum(moved * self.film.surface.axes(u, v)[2], axis=1)


class _Fit:
    """A body's skin as it is seen from a film, and the film's quadrature points on that skin. Raises NotFacing.

    The facets are sorted by their height over the film's surface: those that are `flush` with it, the `floors` of
    pockets below it, and the `wetted` ones, which are the flush ones with their chamfers. Each point of the film has
    its force at unit pressure, its spot on the skin, and whether it lies `on_face` or over a place where the metal is
    cut away.
    """

    def __init__(self, body: Body, film: Footprint, basis: FaceBasis) -> None:
        self.body = body
        self.film = film
        self.basis = basis
        skin = body.skin
        surface = film.surface
        self.reach = 1e-4 + 1e-3 * film.size  # a drawing may or may not allow for the clearance
        self.u, self.v, self.height = surface.chart(body.in_space(skin.nodes))
        middle_u, middle_v, _ = surface.chart(body.in_space(skin.centres))
        facing_rotor = np.sum(body.in_space(skin.normals) * surface.axes(middle_u, middle_v)[2], axis=1)
        level = self.height[:, : skin.corners].mean(axis=1)
        self.flatness = min(self.reach / 2, min(film.recess_depths, default=math.inf) / 3)
        parallel = (np.ptp(self.height[:, : skin.corners], axis=1) < self.flatness) & (np.abs(facing_rotor) > 0.8)
        near = np.flatnonzero(parallel & (np.abs(level) < self.reach))
        if not len(near):
            raise NotFacing(_no_face(body, film, level[parallel]))

        self.edge_break = min(max(2e-3, film.size / 100), film.size / 10)  # the largest chamfer or fillet
        shallow = (np.abs(self.height).max(axis=1) < self.edge_break) & (np.abs(facing_rotor) > 0.05)
        sloping = np.flatnonzero(shallow & (np.abs(facing_rotor) < 0.99))
        steps = body.film_steps(film, 0.7 * self._size_of_facets(near), np.union1d(near, sloping))
        self.at_u, self.at_v, self.areas, self.labels = basis.quadrature(*steps)
        self.points = surface.points(self.at_u, self.at_v)
        self.spots, self.miss = body.under(near, self.points)
        on_metal = self.spots.facet[(self.miss < 2e-4 * film.size) & (self.labels == LAND)]
        if not len(on_metal):
            raise NotFacing("it has a face in the film's surface, but none where the film is. Check position and size.")
        self.side = -1 if np.median(facing_rotor[on_metal]) > 0 else 1
        self.depth = self.side * (level - np.median(level[on_metal]))
        self.toward_film = -self.side * facing_rotor
        self.flush = parallel & (np.abs(self.depth) < self.flatness) & (self.toward_film > 0)
        self.floors = np.flatnonzero(parallel & (self.depth >= self.flatness) & (self.toward_film > 0))
        self.wetted = np.union1d(np.flatnonzero(self.flush), sloping[self.toward_film[sloping] > 0])
        self.miss[~self.flush[self.spots.facet]] = np.inf
        self.on_face = self.miss < 2e-4 * film.size
        self.forces = self.side * surface.axes(self.at_u, self.at_v)[2] * self.areas[:, None]
        self.modes = basis.modes(self.at_u, self.at_v, self.labels)

    def _size_of_facets(self, near: Indices) -> float:
        """The mean by area, of those `near` the film's surface. A rail's large ones far from the film do not count."""
        skin = self.body.skin
        under = near[_in_the_box(self.film, self.u[near], self.v[near]).any(axis=1)]
        sizes = skin.sizes[under if len(under) and not self.body.source.revolved else near]
        return float(np.average(sizes, weights=sizes ** (skin.corners - 1)))

    def share_of_lands(self, chosen: Mask) -> float:
        """The share of the lands' area that some of the film's points stand for."""
        return float(np.average(chosen, weights=self.areas * (self.labels == LAND)))

    @cached_property
    def floor_under(self) -> Indices:
        """For each point where a recess is cut away, the facet of the first floor beneath it; else -1."""
        found = np.full(len(self.points), -1)
        floors = self.floors
        cut = np.flatnonzero(~self.on_face & (self.labels != LAND))
        while len(cut) and len(floors):
            level = self.depth[floors] < self.depth[floors].min() + self.flatness
            sunk = self.points[cut] + self.forces[cut] / self.areas[cut, None] * self.depth[floors[level]].mean()
            spots, miss = self.body.under(floors[level], sunk)
            hit = miss < 2e-4 * self.film.size
            found[cut[hit]] = spots.facet[hit]
            cut = cut[~hit]
            floors = floors[~level]
        return found

    @cached_property
    def covered(self) -> Indices:
        """The facets of a solid's face that lie wholly under the film."""
        film = self.film
        flush = np.flatnonzero(self.flush & (not self.body.source.revolved))
        if not len(flush):
            return flush
        spots = self.body.skin.node_spots(flush)
        spots = replace(spots, barycentric=0.97 * spots.barycentric + 0.01)  # clear of an edge that the two share
        u, v, _ = film.surface.chart(self.body.skin.positions(spots))
        is_beside = ~_in_the_box(film, u, v) | (film.label(film.wrap(u), v) == OUTSIDE)
        return np.setdiff1d(flush, spots.facet[is_beside])

    def pocket(self, recess: int) -> Pocket | None:
        """The pocket that the part has under a recess; None where its face is plain there, or only drilled."""
        own = self.labels == recess
        if not len(floor := self.floor_under[own & (self.floor_under >= 0)]):
            return None
        depth = float(np.sort(self.depth[floor])[len(floor) // 2])
        level = np.isin(np.arange(len(self.depth)), self.floors) & (np.abs(self.depth - depth) < self.flatness)
        patches = self.body.skin.patches(level.astype(int))
        whole = level & np.isin(patches, patches[floor])
        corners = self.body.skin.corners
        u, v = self.film.about_recess(recess, self.u[whole, :corners]), self.v[whole, :corners]
        opened = float(np.average(~self.on_face[own], weights=self.areas[own]))
        pocket = Pocket(self.film, recess, (u.min(), u.max(), v.min(), v.max()), depth, opened)
        return None if pocket.is_drilled else pocket

    def _at(self, chosen: Mask, spots: SurfacePoints) -> Tractions:
        return Tractions(spots, self.points[chosen], self.forces[chosen], self.modes[chosen])

    def on(self, facets: Indices, chosen: Mask, spots: SurfacePoints) -> Tractions:
        """The pressure at some of the film's points, which lie at or beside these spots of the facets."""
        exact = self._at(chosen, spots)
        on_every_ring = self.body.source.revolved and self.film.surface.is_upright_on_axis
        return exact if on_every_ring else self.body.spread(exact, facets)

    def face_loads(self) -> list[Tractions]:
        """The pressure on the face itself, and then that on the chamfers that take its place under the lands."""
        inner = self.on_face & np.isin(self.spots.facet, self.covered)
        rest = self.on_face & ~inner
        loads = [Tractions.joined([self._at(inner, self.spots[inner]), self.on(self.wetted, rest, self.spots[rest])])]
        if (cut := ~self.on_face & (self.labels == LAND)).any():
            loads.append(self.on(self.wetted, cut, self.body.under(self.wetted, self.points[cut])[0]))
        return loads

    def pocket_loads(self, recess: int, depth: float) -> tuple[Mask, list[Tractions]]:
        """A pocket's floor and walls, and the pressure on them.

        What they leave of the recess's thrust belongs to a feed hole. That acts on the floor of a blind hole, and is
        else spread over the recess, since the fitting that takes it is not drawn.
        """
        body = self.body
        film = self.film
        own = self.labels == recess
        sunk = ~self.flush & ((self.side * self.height).max(axis=1) < depth * 1.02 + self.reach) & (self.depth > 0)
        walls = sunk & _within(body, film, recess, self.u, self.v) & (self.toward_film > -0.5)
        cut = own & ~self.on_face
        loads = []
        thrust = 0.0
        if walls.any():
            spots, points, forces = body.pressed(np.flatnonzero(walls))
            mode = sparse.csr_array(np.arange(self.basis.count)[None] == self.basis.land_modes + recess, dtype=float)
            loads.append(Tractions(spots, points, forces, mode[np.zeros(len(points), int)]))
            u, v, height = film.surface.chart(points)
            widening = film.surface.widening(v, height)
            thrust = self.side * float(np.sum(np.sum(forces * film.surface.axes(u, v)[2], axis=1) / widening))
        bare = cut & (self.floor_under < 0)
        if (share := np.average(bare[own], weights=self.areas[own])) > MOST_BARE:
            raise NotFacing(f"it has metal behind only {1 - share:.0%} of recess {recess}. Check the recess's size.")
        facing = walls & (np.abs(self.toward_film) > 0.5)
        if abs(lacking := self.areas[cut].sum() - thrust) > 1e-3 * self.areas[own].sum():
            deeper = cut & ~bare & ~walls[self.floor_under]
            beside = np.union1d(np.flatnonzero(facing | self.flush), self.floor_under[cut & ~bare])
            in_holes = np.clip(lacking, 0, self.areas[deeper].sum())
            for chosen, area in ((deeper, in_holes), (own & ~bare, lacking - in_holes)):
                if area:
                    even = self.on(beside, chosen, body.under(beside, self.points[chosen])[0])
                    loads.append(replace(even, forces=even.forces * area / self.areas[chosen].sum()))
        return facing, loads


def find_face(body: Body, film: Footprint, basis: FaceBasis) -> Face:
    """Find where a film loads a body, with the pockets that are cut into it and the chamfers at their edges.

    Raises NotFacing if the body has no face there that matches the film, and KeyProblem if its supports are at fault.
    """
    fit = _Fit(body, film, basis)
    pockets = [fit.pocket(recess) for recess in range(film.recesses)]
    mismatches = [pocket.mismatch for pocket in pockets if pocket and pocket.mismatch][:1]
    uncovered = fit.share_of_lands(~fit.on_face)
    too_short = fit.share_of_lands(fit.miss > fit.edge_break) > MOST_UNCOVERED or uncovered > MOST_BARE
    resized = [pocket for pocket in pockets if pocket and pocket.mismatch and not pocket.has_its_size]
    if resized and (uncovered > MOST_UNCOVERED or any(pocket.is_far_too_small for pocket in resized)):
        raise NotFacing(f"{resized[0].mismatch} Make the two agree.")
    if too_short:
        raise NotFacing(f"its face covers only {1 - uncovered:.0%} of the lands. Check its position and size.")

    pieces = fit.face_loads()
    facing = fit.flush.copy()
    for recess, pocket in enumerate(pockets):
        floor, loads = fit.pocket_loads(recess, max(film.recess_depths[recess], pocket.depth if pocket else 0))
        pieces = pieces + loads
        facing = facing | floor
    tractions = Tractions.joined(pieces)
    held = np.isin(tractions.spots.facet, body.restraint.facets)
    if (share := np.average(held, weights=np.linalg.norm(tractions.forces, axis=1))) > 0.01:
        raise KeyProblem(
            "held", f"the support lies on {share:.0%} of the film's own face, which could then not deflect. Move it."
        )
    body.check_balanced(tractions)
    notes = [f"{mismatch} The film keeps the case's size." for mismatch in mismatches]
    if uncovered > 0.005:
        notes.append(f"it has no face behind {uncovered:.1%} of the lands, which the film still counts as land.")
    even = evened(body.skin, pieces[0], fit.covered, np.flatnonzero(fit.flush))
    load = body.load_of(Tractions.joined([even, *pieces[1:]]))
    return Face(body, film, basis, fit.side, uncovered, np.flatnonzero(facing), tractions, load, notes)


def _in_the_box(film: Footprint, u: Floats, v: Floats) -> Mask:
    """Which places lie between a film's outer edges."""
    u = film.wrap(u)
    return (film.u_edges[0] <= u) & (u <= film.u_edges[-1]) & (film.v_edges[0] <= v) & (v <= film.v_edges[-1])


def _within(body: Body, film: Footprint, recess: int, u: Floats, v: Floats) -> Floats:
    """Which facets lie within a recess's outline, from the (u, v) of their nodes."""
    if body.source.revolved and not film.surface.is_coaxial and film.off_axis > 1e-3 * film.size:
        return np.zeros(len(u), dtype=bool)
    inside = film.in_recess(recess, u, v, 2e-3 * film.size)[:, : body.skin.corners].all(axis=1)
    for angle in (1.0, 2.5, 4.0, 5.5) if body.source.revolved else ():  # a section's wall goes all the way around
        radius, z = np.moveaxis(body.skin.nodes[:, : body.skin.corners], 2, 0)
        turned = film.surface.chart(np.stack([radius * math.cos(angle), radius * math.sin(angle), z], axis=-1))
        inside &= film.in_recess(recess, *turned[:2], 2e-3 * film.size).all(axis=1)
    return np.asarray(inside)


def _no_face(body: Body, film: Footprint, levels: Floats) -> str:
    """The message for a body that has no face on the film's surface. `levels` are those of its parallel faces."""
    wanted = film.surface.described()
    nearest = f" The nearest is a {film.surface.described(levels[np.abs(levels).argmin()])}." if len(levels) else ""
    extent = 1e3 * float(np.ptp(body.source.points, axis=0).max())
    hint = "Check its dimensions and the bearing's position."
    if not 0.05 < extent / (1e3 * film.size) < 200:
        hint = f"The part is {extent:.3g} mm across and the film {1e3 * film.size:.3g} mm: check length_unit."
    return f"it has no {wanted}.{nearest} {hint}"
