"""The surfaces of a solved machine as triangles, with the fields on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from padflex.analysis.figures.fields import FilmField
from padflex.meshing.cells import QUARTERS, among, outer_facets
from padflex.solid.body import Body, Deformation
from padflex.support.arrays import Floats, Indices, Mask

_EIGHTHS = [[0, 4, 8], [0, 8, 7], [4, 1, 5], [4, 5, 8], [8, 5, 2], [8, 2, 6], [7, 8, 6], [7, 6, 3]]
_SHARP = 0.8  # the cosine of the least angle at which an edge is drawn


@dataclass(frozen=True)
class Shell:
    points: Floats
    triangles: Indices
    fields: dict[str, Floats] = field(default_factory=dict)  # at the points, in SI

    def trimmed(self) -> "Shell":
        """Without the points that no triangle has."""
        used, triangles = np.unique(self.triangles, return_inverse=True)
        return Shell(
            self.points[used], triangles.reshape(-1, 3), {name: own[used] for name, own in self.fields.items()}
        )

    def where(self, chosen: Mask) -> "Shell":
        """Some of its triangles."""
        return replace(self, triangles=self.triangles[chosen]).trimmed()

    @property
    def is_held(self) -> Mask:
        """For each triangle of a part's skin."""
        return self.fields["held"][self.triangles].min(axis=1) > 0

    @classmethod
    def joined(cls, shells: Sequence["Shell"]) -> "Shell":
        starts = np.cumsum([0, *(len(each.points) for each in shells)])
        return cls(
            np.concatenate([each.points for each in shells]),
            np.concatenate([each.triangles + start for each, start in zip(shells, starts)]),
            {name: np.concatenate([each.fields[name] for each in shells]) for name in shells[0].fields},
        )

    def moved(self, times: float) -> "Shell":
        return replace(self, points=self.points + times * self.fields["displacement"])

    @property
    def normals(self) -> Floats:
        """Of the triangles, to either side."""
        corners = self.points[self.triangles]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)

    @property
    def edges(self) -> Floats:
        """(edge, end, xyz): where it folds or ends."""
        normals = self.normals
        sides = np.sort(self.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1).astype(np.int64)
        order = np.argsort(keys := sides @ [len(self.points), 1], kind="stable")
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        first = order[shared]
        second = order[shared + 1]
        smooth = np.abs(np.sum(normals[first // 3] * normals[second // 3], axis=1)) > _SHARP
        drawn = normals.any(axis=1).repeat(3)
        drawn[first[smooth | ~drawn[second]]] = False
        drawn[second] = False
        return self.points[sides[drawn]]


def _held_nodes(body: Body) -> Floats:
    """One at each node of a deformation's cells that lies on a support, and zero at the others."""
    nodes, _, cells, _ = body.averaging
    corners = body.skin.corners
    facets = outer_facets(cells, corners)
    held = np.zeros(len(nodes))
    held[facets[among(nodes[facets[:, :corners]], body.skin.vertices[body.restraint.facets])]] = 1
    return held


def part_shell(body: Body, state: Deformation, halved: bool = False) -> Shell:
    """Its skin. A body of revolution that is `halved` lacks the side toward -y, and shows its section."""
    fields = {"displacement": state.displacement, "stress": state.von_mises}
    fields["deflection"] = np.linalg.norm(state.displacement, axis=1)
    fields["held"] = np.resize(_held_nodes(body), len(state.points))  # a section's nodes repeat around the axis
    if not body.source.revolved:
        return Shell(state.points, outer_facets(state.cells, 3)[:, QUARTERS].reshape(-1, 3), fields).trimmed()
    nodes, _, cells, _ = body.averaging
    steps = len(state.points) // len(nodes)
    layers = np.arange(0, (steps // 2 if halved else steps) + 1, steps // 60) % steps * len(nodes)
    lines = outer_facets(cells, 2)
    lines = lines[body.source.points[nodes[lines], 0].max(axis=1) > 0][:, [[0, 2], [2, 1]]].reshape(-1, 2)
    quads = np.concatenate([lines + layers[:-1, None, None], lines[:, ::-1] + layers[1:, None, None]], axis=2)
    triangles = [quads[..., [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)]
    triangles += [cells[:, QUARTERS].reshape(-1, 3) + layer for layer in layers[[0, -1]] if halved]
    return Shell(state.points, np.concatenate(triangles), fields).trimmed()


def film_shell(films: Sequence[FilmField]) -> Shell:
    """The corners of the cells alone, where there are many."""
    many = sum(len(each.mesh.cells) for each in films) > 500
    pattern = [[0, 1, 2], [0, 2, 3]] if many else _EIGHTHS
    return Shell.joined(
        [
            Shell(
                each.footprint.surface.points(*each.mesh.nodes),
                each.mesh.cells[:, pattern].reshape(-1, 3),
                {"pressure": each.pressure, "gap": each.gap},
            ).trimmed()
            for each in films
        ]
    )
