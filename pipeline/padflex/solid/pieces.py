"""Whether a part hangs together: its separate pieces, those that overlap, and faces that touch without a bond."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from padflex.case.schema import KeyProblem
from padflex.meshing.cells import spans
from padflex.solid.skin import Skin
from padflex.support.arrays import Indices

_BOND_THEM = "Bond them so that they share their nodes, or bring them as a STEP file."


def _check_apart(skin: Skin, piece: Indices) -> None:
    """No piece may have much of its cells' centres inside the cells of another."""
    points = skin.source.points
    cells = skin.cells
    centres = points[cells].mean(axis=1)
    for own in range(piece.max() + 1):
        inside = np.flatnonzero(piece == own)
        others = np.flatnonzero(piece != own)
        near = inside[cKDTree(centres[inside]).query(centres[others], np.arange(min(12, len(inside))) + 1)[1]]
        offsets = centres[others, None] - points[cells[near, 0]]
        shares = np.einsum("pkx,pkxd->pkd", offsets, np.linalg.inv(spans(points, cells))[near])
        buried = others[((shares.min(axis=2) > -1e-6) & (shares.sum(axis=2) < 1 + 1e-6)).any(axis=1)]
        if np.any(np.bincount(piece[buried], minlength=piece.max() + 1) > 0.01 * np.bincount(piece)):
            raise KeyProblem(
                "geometry", f"has separate pieces that overlap, near {skin.place_of(centres[buried])}. {_BOND_THEM}"
            )


def joined_by_fits(piece: Indices, fits: Sequence[Sequence[Indices]]) -> Indices:
    """From the piece of each facet, a number for all the pieces that fits hold together. A fit is its two sides."""
    pairs = np.array([pair for fit in fits for pair in itertools.product(*(set(piece[side]) for side in fit))], int)
    links = sparse.coo_array((np.ones(len(pairs)), pairs.reshape(-1, 2).T), (piece.max() + 1,) * 2)
    return connected_components(links, directed=False)[1][piece]


def pieces_of(skin: Skin, held: Indices | None, fits: Sequence[Sequence[Indices]]) -> Indices:
    """The piece of each facet; `held` is None for a part that floats. Raises KeyProblem where pieces overlap, or one is
    loose.
    """
    mesh = skin.mesh
    first, second = mesh.f2t[:, mesh.f2t[1] >= 0]
    count, of_cell = connected_components(sparse.coo_array((first + 1, (first, second)), (len(skin.cells),) * 2))
    if count > 100:
        raise KeyProblem("geometry", f"falls into {count} separate pieces. Merge the nodes that coincide.")
    if count > 1:
        _check_apart(skin, of_cell)
    piece = of_cell[mesh.f2t[0, skin.facets]]
    whole = joined_by_fits(piece, fits)
    if held is None and whole.max():
        raise KeyProblem(
            "geometry", f"falls into {count} separate pieces, and a part that floats must be one. {_BOND_THEM}"
        )
    if held is not None and len(loose := np.setdiff1d(whole, whole[held])):
        raise KeyProblem(
            "geometry",
            f"nothing holds {len(loose)} of its {count} separate pieces, such as the one at "
            f'{skin.place_of(skin.centres[whole == loose[0]])}. Give each a "held" face, or bond them so that '
            "they share their nodes.",
        )
    return piece


def unbonded_faces(skin: Skin, in_fits: Indices) -> Iterator[str]:
    """A warning, if faces lie against each other within a fit's play: they pass no force between them."""
    radii = np.linalg.norm(skin.nodes - skin.centres[:, None], axis=2).max(axis=1)
    near = cKDTree(skin.centres).query_ball_point(skin.centres, radii)
    own = np.fromiter(itertools.chain.from_iterable(near), dtype=int)
    other = np.repeat(np.arange(len(near)), [len(each) for each in near])
    opposed = np.sum(skin.normals[own] * skin.normals[other], axis=1) < -0.85
    opposed &= ~(np.isin(own, in_fits) | np.isin(other, in_fits))
    own = own[opposed]
    other = other[opposed]
    spots, miss = skin.projected(skin.middles[other], skin.centres[own])
    gaps = np.sum((skin.positions(spots) - skin.centres[own]) * skin.normals[own], axis=1)
    play = 5e-4 * skin.source.diagonal
    if np.any(touching := (miss < 1e-3 * radii[other]) & (np.abs(gaps) < play)):
        yield (
            f"some of its faces touch, or have a gap of under {1e6 * play:.0f} um, and are not bonded: near "
            f"{skin.place_of(skin.centres[own[touching]])}. They pass no force between them. {_BOND_THEM}"
        )
