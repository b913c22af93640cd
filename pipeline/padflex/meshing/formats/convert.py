"""From a user's mesh of any element shapes to quadratic tetrahedra, or triangles for a section."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from padflex.case.schema import KeyProblem
from padflex.errors import suggest
from padflex.meshing.cells import EDGES, FACETS, MOST_CELLS, among, outer_facets, row_numbers, shape_quality
from padflex.meshing.formats.source import (
    CLAMPED,
    GUIDED,
    NUMBERS_IN_A_SCOPE,
    SHAPES,
    Block,
    SourceMesh,
    digits,
    unreadable,
)
from padflex.support.arrays import Floats, Indices
from padflex.support.cache import Arrays


def _split(shape: str, nodes: Indices) -> tuple[Indices, Indices]:
    """Simplices, and the element of each. Every cut leaves from the lowest node, so that neighbours agree."""
    kind = SHAPES[shape]
    elements = np.arange(len(nodes))
    apex = nodes[:, : kind.corners].min(axis=1, keepdims=True)
    pieces = []
    for face in digits(kind.faces):
        ring = nodes[:, face]
        ring = np.take_along_axis(ring, (ring.argmin(axis=1)[:, None] + np.arange(len(face))) % len(face), axis=1)
        for triangle in (ring[:, [0, k, k + 1]] for k in range(1, len(face) - 1)):
            pieces.append(np.hstack([apex, triangle]) if kind.dimension == 3 else triangle)
    simplices = np.concatenate(pieces)
    proper = (np.diff(np.sort(simplices, axis=1), axis=1) > 0).all(axis=1)
    return simplices[proper], np.tile(elements, len(pieces))[proper]


def _given_middles(block: Block, points: Floats) -> tuple[Indices, Floats]:
    """The edges of quadratic elements and the diagonals of their faces, with the middle point of each."""
    kind = SHAPES[block.shape]
    edges = digits(kind.edges)
    if block.nodes.shape[1] < kind.corners + len(edges):
        return np.zeros((0, 2), dtype=int), np.zeros((0, points.shape[1]))
    middle = {frozenset(edge): points[block.nodes[:, kind.corners + k]] for k, edge in enumerate(edges)}
    for a, b, c, d in (face for face in digits(kind.faces) if len(face) == 4):
        sides = sum(middle[frozenset(side)] for side in ((a, b), (b, c), (c, d), (d, a)))
        middle[frozenset((a, c))] = middle[frozenset((b, d))] = sides / 2 - points[block.nodes[:, [a, b, c, d]]].mean(1)
    return np.concatenate([block.nodes[:, list(edge)] for edge in middle]), np.concatenate(list(middle.values()))


def _round_off(points: Floats, facets: Indices, straight: Floats) -> None:
    """Put the middle nodes of straight facets on the cylinder about z that their corners lie on."""
    corners = points[facets[:, :3]]
    radii = np.hypot(corners[..., 0], corners[..., 1])
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    outward = corners[..., :2] / np.maximum(radii, 1e-300)[..., None]
    facing = np.abs(outward @ normals[:, :2, None])[..., 0].min(axis=1) / np.linalg.norm(normals, axis=1)
    # Corners at one radius may also span a flat: a facet of a cylinder turns by less than 50 degrees.
    on_cylinder = (np.ptp(radii, axis=1) < 1e-4 * radii.max(axis=1)) & (facing > np.cos(np.radians(25)))
    nodes = facets[on_cylinder, 3:].ravel()
    radius = np.repeat(radii[on_cylinder].mean(axis=1), 3)
    nodes, radius = nodes[straight[nodes]], radius[straight[nodes]]
    points[nodes, :2] *= (radius / np.hypot(points[nodes, 0], points[nodes, 1]))[:, None]


def _placed(source: SourceMesh) -> tuple[list[Block], dict[str, Indices]]:
    """The blocks and node sets, with places in `points` for the nodes' numbers."""
    order = np.argsort(source.node_numbers)

    def places(numbers: Indices) -> Indices:
        return order[np.searchsorted(source.node_numbers, numbers, sorter=order).clip(max=len(order) - 1)]

    blocks = [Block(block.shape, block.numbers, places(block.nodes)) for block in source.blocks]
    for old, new in zip(source.blocks, blocks):
        if (missing := old.nodes[source.node_numbers[new.nodes] != old.nodes]).size:
            raise unreadable(
                f"an element uses node {missing[0] % NUMBERS_IN_A_SCOPE}, which the file lacks. It may be cut short."
            )
    sets = source.node_sets | {CLAMPED: np.array(source.clamped, int), GUIDED: np.array(source.guided, int)}
    return blocks, {name: places(np.intersect1d(each, source.node_numbers)) for name, each in sets.items()}


def _groups(source: SourceMesh, blocks: list[Block], node_sets: dict[str, Indices], skin: Indices) -> Arrays:
    """The skin's facets in each set: those that a set of faces lists, or else those whose corners are all in it.

    The set's corner nodes are kept beside them, to tell whether the facets cover it. The file's own clamp is `held`.
    """
    dimension = skin.shape[1]
    groups = {}
    for name in filter(None, {*source.element_sets, *node_sets}):
        members = [(SHAPES[b.shape], b.nodes[np.isin(b.numbers, source.element_sets.get(name, []))]) for b in blocks]
        faces = [
            nodes[:, list(corners)]
            for kind, nodes in members
            if kind.dimension == dimension - 1 and len(nodes)
            for corners in itertools.combinations(range(kind.corners), dimension)
        ]
        nodes = node_sets.get(name, np.concatenate([nodes.ravel() for _, nodes in members]))
        inside = among(skin, np.concatenate(faces)) if faces else np.isin(skin, nodes).all(axis=1)
        groups[f"group:{name}"] = skin[inside]
        groups[f"nodes:{name}"] = np.unique(faces[0] if faces else nodes)
    if len(clamp := groups[f"group:{CLAMPED}"]):
        groups["group:held"] = np.concatenate([groups.get("group:held", clamp), clamp])
    return {key: members for key, members in groups.items() if key not in (f"group:{CLAMPED}", f"group:{GUIDED}")}


def _check_materials(source: SourceMesh, numbers: Indices, body: Indices) -> None:
    """Elements that the file gives different materials must not take one from the case unasked."""
    mixed = [name for name, members in source.materials.items() if np.isin(numbers[body == 0], members).any()]
    if len(mixed) > 1:
        raise unreadable(
            f'gives the sets "{mixed[0]}" and "{mixed[1]}" different materials, and the case gives them one. '
            f'Name the other there, as in bodies."{mixed[1]}" = "bronze".'
        )


def _check_count(solids: list[Block], numbers: Indices, cells: Indices, dimension: int) -> None:
    """Each element must have become cells, and no facet may belong to more than two."""
    if len(lost := np.setdiff1d(np.concatenate([block.numbers for block in solids]), numbers)):
        raise unreadable(f"element {lost[0] % NUMBERS_IN_A_SCOPE} has no volume. Repair the mesh.")
    facets = cells[:, np.array(FACETS[dimension])[:, :dimension]].reshape(-1, dimension)
    if np.bincount(row_numbers(facets)).max() > 2:
        raise unreadable("has elements that overlap: more than two share one face. Repair the mesh.")


def _off_the_solid(blocks: list[Block], corners: Indices, dimension: int) -> Iterator[str]:
    """A face or an edge that lies on the solid only marks a group."""
    for block in (block for block in blocks if SHAPES[block.shape].dimension < dimension):
        if count := int((~np.isin(block.nodes[:, : SHAPES[block.shape].corners], corners).all(axis=1)).sum()):
            yield (
                f"the file has {count} {block.shape} elements that lie off its solid ones. Shells and beams are not "
                "read, so they add no stiffness."
            )


def converted(source: SourceMesh, bodies: Sequence[str]) -> Arrays:
    """The arrays of a part's mesh. `bodies` are the element sets that have materials of their own."""
    dimension = max((SHAPES[block.shape].dimension for block in source.blocks), default=0)
    if dimension < 2 or not len(source.points):
        raise unreadable("holds no solid elements. Save the volume mesh, not the geometry or its faces alone.")
    if not np.isfinite(source.points).all():
        raise unreadable("has a node whose coordinates are not finite.")
    for block in (block for block in source.blocks if block.nodes.shape[1] < SHAPES[block.shape].corners):
        raise unreadable(
            f"element {block.numbers[0] % NUMBERS_IN_A_SCOPE} has too few nodes. The file may be cut short."
        )
    blocks, node_sets = _placed(source)
    solids = [block for block in blocks if SHAPES[block.shape].dimension == dimension]
    pieces = [_split(block.shape, block.nodes) for block in solids]
    corners = np.concatenate([simplices for simplices, _ in pieces])
    numbers = np.concatenate([block.numbers[owner] for block, (_, owner) in zip(solids, pieces)])
    if not 0 < len(corners) <= MOST_CELLS:
        raise unreadable(f"has {len(corners)} tetrahedra or triangles, and the limit is {MOST_CELLS}. Coarsen it.")
    _, distinct, copy_of = np.unique(row_numbers(corners), return_index=True, return_inverse=True)
    body = np.zeros(len(distinct), dtype=int)  # an element may be listed once for each of its groups
    for place, name in enumerate(bodies, 1):
        if not (inside := np.isin(numbers, source.element_sets.get(name, []))).any():
            known = [key for key, members in source.element_sets.items() if key and np.isin(numbers, members).any()]
            raise KeyProblem(f"bodies.{name}", f"the mesh has no such set of elements. {suggest(name, known)}")
        body[copy_of[inside]] = place
    _check_count(solids, numbers, corners[distinct], dimension)
    corners = corners[distinct]
    numbers = numbers[distinct]
    _check_materials(source, numbers, body)

    ends = corners[:, EDGES[dimension]].reshape(-1, 2)
    given = [_given_middles(block, source.points) for block in solids]
    edges = row_numbers(np.concatenate([ends, *(pairs for pairs, _ in given)]))
    middles = np.zeros((edges.max() + 1, 3))
    straight = np.ones(len(source.points) + edges.max() + 1, dtype=bool)
    middles[edges[: len(ends)]] = source.points[ends].mean(axis=1)
    middles[edges[len(ends) :]] = np.concatenate([places for _, places in given])
    cells = np.hstack([corners, len(source.points) + edges[: len(ends)].reshape(len(corners), -1)])
    points = np.concatenate([source.points, middles])
    chords = np.linalg.norm(np.diff(source.points[ends], axis=1)[:, 0], axis=1)
    bulge = np.linalg.norm(middles[edges[: len(ends)]] - source.points[ends].mean(axis=1), axis=1)
    straight[cells[:, dimension + 1 :].ravel()] = bulge < 1e-4 * chords

    skin = outer_facets(cells, dimension)
    if dimension == 3:
        if (quality := shape_quality(points, cells)).min() < 1e-6:
            raise unreadable(
                f"element {numbers[quality.argmin()] % NUMBERS_IN_A_SCOPE} has no volume. Repair the mesh."
            )
        _round_off(points, skin, straight)
    used, body = np.unique(body, return_inverse=True)
    arrays = {"points": points, "cells": cells, "body": body, "body_names": np.array(["", *bodies])[used]}
    arrays["notes"] = np.array([*dict.fromkeys(source.notes), *_off_the_solid(blocks, corners, dimension)], dtype=str)
    arrays["support_doubt"] = np.array(source.support_doubt)
    arrays["elements_read"] = np.array(sum(len(block.numbers) for block in solids))
    return arrays | _groups(source, blocks, node_sets, skin[:, :dimension])
