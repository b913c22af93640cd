"""Stretching one drawing's mesh onto another of other dimensions, inside the helper process.

A new mesh for each size would put small steps into the figures, which mislead an optimiser. Here corners go to their
new places, nodes keep their share of each edge's length, and those of faces and solids follow harmonically.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from padflex.meshing.cells import shape_quality, spans
from padflex.support.arrays import Floats, Indices

Entity = tuple[int, int]
_ELEMENTS = (15, 1, 2, 4)  # Gmsh's linear ones, by dimension
_LEAST_QUALITY = 0.3  # of a cell's own before


def _topology(model: Any) -> dict[Entity, list[Entity]]:
    return {entity: model.getBoundary([entity], combined=False) for entity in model.getEntities()}


def _harmonic(points: Floats, cells: Indices, free: Indices, moves: Floats) -> Floats:
    """The moves of the `free` nodes that solve Laplace's equation on linear cells."""
    edges = points[cells[:, 1:]] - points[cells[:, :1]]
    metric = edges @ edges.mT
    slopes = np.hstack([-np.ones((edges.shape[1], 1)), np.eye(edges.shape[1])])
    local = slopes.T @ np.linalg.inv(metric) @ slopes * np.sqrt(np.linalg.det(metric))[:, None, None]
    rows, columns = np.broadcast_arrays(cells[:, :, None], cells[:, None])
    matrix = sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), (len(points),) * 2)[free]
    return splu(matrix[:, free].tocsc()).solve(-matrix @ moves)


@dataclass(frozen=True)
class Template:
    """A mesh of linear elements, by the entities of its drawing."""

    topology: dict[Entity, list[Entity]]
    points: Floats
    nodes: dict[Entity, Indices]
    cells: dict[Entity, Indices]
    shares: dict[Entity, Floats]  # of each curve's parameter, at its nodes

    @classmethod
    def of(cls, model: Any, points: Floats) -> "Template":
        nodes = {}
        cells = {}
        shares = {}
        for entity in model.getEntities():
            tags, _, parameters = model.mesh.getNodes(*entity)
            nodes[entity] = tags.astype(np.int64)
            corners = model.mesh.getElementsByType(_ELEMENTS[entity[0]], entity[1])[1]
            cells[entity] = corners.astype(np.int64).reshape(-1, entity[0] + 1)
            if entity[0] == 1:
                (low,), (high,) = model.getParametrizationBounds(*entity)
                shares[entity] = (parameters - low) / (high - low)
        return cls(_topology(model), points, nodes, cells, shares)

    def _placed(self, model: Any, entity: Entity, moves: Floats) -> tuple[Floats, Any]:
        """An entity's nodes and their parameters, from the moves of those on its boundary."""
        dimension, tag = entity
        nodes = self.nodes[entity]
        if dimension < 2:
            bounds = np.ravel(model.getParametrizationBounds(1, tag) if dimension else ())
            parameters = bounds[0] + self.shares[entity] * (bounds[1] - bounds[0]) if dimension else []
            return model.getValue(dimension, tag, parameters), parameters
        places = (self.points[nodes] + _harmonic(self.points, self.cells[entity], nodes, moves)).ravel()
        return model.getClosestPoint(2, tag, places) if dimension == 2 else (places, [])

    def _is_sound(self, points: Floats, dimension: int) -> bool:
        cells = np.concatenate([own for entity, own in self.cells.items() if entity[0] == dimension])
        axes = np.sort(np.argsort(np.ptp(points[cells.ravel()], axis=0))[-dimension:])
        old = self.points[:, axes]
        new = points[:, axes]
        kept = np.linalg.det(spans(old, cells)) * np.linalg.det(spans(new, cells)) > 0
        return bool(kept.all() and (shape_quality(new, cells) > _LEAST_QUALITY * shape_quality(old, cells)).all())

    def stretch_onto(self, model: Any) -> bool:
        """Give a model that has no mesh this one. False where their faces differ, or the cells would be poor."""
        if _topology(model) != self.topology:
            return False
        moves = np.zeros_like(self.points)
        parameters = {}
        for entity in sorted(entity for entity, nodes in self.nodes.items() if len(nodes)):
            places, parameters[entity] = self._placed(model, entity, moves)
            moves[self.nodes[entity]] = np.reshape(places, (-1, 3)) - self.points[self.nodes[entity]]
        points = self.points + moves
        if not self._is_sound(points, model.getDimension()):
            return False
        for entity, own in parameters.items():
            model.mesh.addNodes(*entity, self.nodes[entity], points[self.nodes[entity]].ravel(), own)
        for (dimension, tag), cells in self.cells.items():
            if len(cells):
                model.mesh.addElementsByType(tag, _ELEMENTS[dimension], [], cells.ravel())
        return True
