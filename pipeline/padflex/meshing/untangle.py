"""Unfolding curved cells, such as the slivers beside a shallow recess, by bending their free edges along.

Gmsh's own optimiser for this takes as long as the meshing, and crashes on some bonded parts.
"""

import itertools

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from padflex.meshing.cells import bubble_slopes, bulges, distortion, outer_facets, spans
from padflex.support.arrays import Floats, Indices

LEAST_JACOBIAN = 0.03


def _restraints(points: Floats, cells: Indices, body: Indices, kept: Indices) -> Floats:
    """(node, direction, direction): the directions in which a middle node may not move, as a sum of projectors."""
    dimension = points.shape[1]
    facets = outer_facets(cells, points.shape[1], body)
    restraints = np.zeros((len(points), dimension, dimension))
    fixed = facets
    if dimension == 3:
        offsets = points[facets] - points[facets[:, :1]]
        normals = np.cross(offsets[:, 1], offsets[:, 2])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        np.add.at(restraints, facets[:, 3:], (normals[:, :, None] * normals[:, None])[:, None])
        off_plane = np.abs(offsets @ normals[..., None]).max(axis=(1, 2))
        fixed = facets[(off_plane > 1e-4 * np.abs(offsets).max(axis=(1, 2))) | np.isin(facets[:, :3], kept).all(axis=1)]
    sizes = np.abs(spans(points, cells)).max(axis=(1, 2))[:, None]
    curved = cells[:, dimension + 1 :][np.linalg.norm(bulges(points, cells), axis=2) > 1e-4 * sizes]
    restraints[np.concatenate([fixed.ravel(), np.intersect1d(curved, facets)])] = np.eye(dimension)
    return restraints


def _smoothed(points: Floats, cells: Indices, weights: Floats, moving: Indices, restraints: Floats) -> Floats:
    """The moves of some middle nodes that least distort the cells: a weighted Laplace problem for the bulge."""
    dimension = points.shape[1]
    middles = cells[:, dimension + 1 :]
    slopes = bubble_slopes(dimension) @ np.linalg.inv(spans(points, cells)).mT[:, None]
    local = np.einsum("c,csad,csbd->cab", weights, slopes, slopes)
    rows, columns = np.broadcast_arrays(middles[:, :, None], middles[:, None])
    matrix = sparse.csr_array((local.ravel(), (rows.ravel(), columns.ravel())), (len(points),) * 2)
    bulge = np.zeros_like(points)
    bulge[middles] = bulges(points, cells)
    strengths, axes = np.linalg.eigh(restraints[moving])
    free = sparse.block_diag(list(axes), "csc")[:, (strengths < 1e-6).ravel()]
    system = free.T @ sparse.kron(matrix[moving][:, moving], np.eye(dimension)) @ free
    return (free @ np.atleast_1d(spsolve(system.tocsc(), -free.T @ (matrix[moving] @ bulge).ravel()))).reshape(
        -1, dimension
    )


def untangled(points: Floats, cells: Indices, body: Indices, kept: Indices) -> Floats:
    """New points. The shape of the skin stays as it is, and so do the facets whose corners are all in `kept`."""
    folded = distortion(points, cells) < LEAST_JACOBIAN
    if not folded.any():
        return points
    points, restraints, weights = points.copy(), _restraints(points, cells, body, kept), np.ones(len(cells))
    middles = cells[:, points.shape[1] + 1 :]
    movable = np.linalg.eigvalsh(restraints)[:, 0] < 1e-6
    for _ in range(12):
        weights[folded] *= 3
        moving = np.unique(middles[weights > 1])
        moving = moving[movable[moving]]
        if not len(moving):
            break
        near = np.isin(middles, moving).any(axis=1)
        points[moving] += _smoothed(points, cells[near], weights[near], moving, restraints)
        folded[near] = distortion(points, cells[near]) < LEAST_JACOBIAN
        if not folded.any():
            break
    return points


def _eased(points: Floats, cells: Indices, ease: Floats) -> Floats:
    """The least moves of the middle nodes that lift each cell's worst Jacobian clear of zero, to first order."""
    slopes = bubble_slopes(points.shape[1])
    straight = spans(points, cells)
    inverse = np.linalg.inv(straight)
    middles = cells[:, points.shape[1] + 1 :]
    jacobians = (straight[:, None] + slopes.mT @ bulges(points, cells)[:, None]) @ inverse[:, None]
    sample = np.linalg.det(jacobians).argmin(axis=1)
    worst = jacobians[np.arange(len(cells)), sample]
    determinants = np.linalg.det(worst)
    gradients = slopes[sample] @ (determinants[:, None, None] * np.linalg.pinv(worst).mT) @ inverse.mT
    steps = gradients * ease[middles, None]
    lift = np.minimum(3 * LEAST_JACOBIAN - determinants, 0.5) / np.maximum(
        np.sum(steps * gradients, axis=(1, 2)), 1e-30
    )
    moves = np.zeros_like(points)
    np.add.at(moves, middles, lift[:, None, None] * steps)
    return moves / np.sqrt(np.maximum(np.bincount(middles.ravel(), minlength=len(points)), 1))[:, None]


def unfolded(points: Floats, cells: Indices) -> Floats:
    """The last resort, which also bends the skin: by as little as it can, and else by straightening the cells."""
    points, ease, middles = points.copy(), np.ones(len(points)), cells[:, points.shape[1] + 1 :]
    folded = distortion(points, cells) < LEAST_JACOBIAN
    if folded.any():
        ease[outer_facets(cells, points.shape[1])] = 0.1
    for step in itertools.count():
        if not folded.any():
            break
        if step < 200:
            points += _eased(points, cells[folded], ease)
        else:
            points[middles[folded]] -= 0.3 * bulges(points, cells[folded])
        near = np.isin(middles, middles[folded]).any(axis=1)
        folded[near] = distortion(points, cells[near]) < LEAST_JACOBIAN
    return points
