"""Parting a mesh where two of its bodies meet in a fit, so that they share no nodes there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from padflex.case.schema import KeyProblem
from padflex.errors import suggest
from padflex.meshing.cells import FACETS, among, outer_facets, row_numbers
from padflex.support.arrays import Indices
from padflex.support.cache import Arrays

Pair = tuple[str, str]  # of bodies, by their names in lower case


class MeshFit(NamedTuple):
    """Two bodies of a mesh that only touch."""

    bodies: Pair
    facets: tuple[Indices, Indices]  # those of each where they meet, by their corners
    drawn_interference: float  # on the diameter; below zero for play


def _meetings(arrays: Arrays) -> tuple[Indices, Indices]:
    """The facets between two bodies: (2, facet) with those bodies in rising order, and (facet, corner)."""
    dimension = arrays["points"].shape[1]
    corners = arrays["cells"][:, FACETS[dimension]][..., :dimension].reshape(-1, dimension)
    numbers = row_numbers(corners)
    order = np.argsort(numbers, kind="stable")
    shared = np.flatnonzero(np.diff(numbers[order]) == 0)
    bodies = np.sort(np.repeat(arrays["body"], dimension + 1)[order[np.array([shared, shared + 1])]], axis=0)
    differ = bodies[0] != bodies[1]
    return bodies[:, differ], corners[order[shared[differ]]]


def _pieces(count: int, meetings: Indices, parted_pairs: Sequence[list[int]]) -> Indices:
    """For each body, a number for all that stay bonded to it."""
    bonds = [pair for pair in np.unique(meetings, axis=1).T.tolist() if pair not in parted_pairs]
    links = sparse.coo_array((np.ones(len(bonds)), np.reshape(bonds, (-1, 2)).T.astype(int)), (count, count))
    return connected_components(links, directed=False)[1]


def _numbers(pair: Pair, names: list[str], meetings: Indices, key: str) -> list[int]:
    """Those of a fit's two bodies. Raises KeyProblem."""
    for name in (name for name in pair if name not in names):
        raise KeyProblem(key, f'the geometry has no body "{name}". {suggest(name, filter(None, names))}')
    numbers = sorted(map(names.index, pair))
    if numbers not in meetings.T.tolist():
        raise KeyProblem(
            key,
            f'"{pair[0]}" and "{pair[1]}" do not meet. Draw both at the nominal diameter of their fit, or name two '
            "bodies that touch.",
        )
    return numbers


def parted(arrays: Arrays, wanted: Sequence[Pair]) -> tuple[Arrays, list[MeshFit]]:
    """A mesh's arrays with nodes of their own for the two sides of each fit. Raises KeyProblem.

    The fits are those that are `wanted`, and then each further pair of solids that is drawn with an interference on a
    round face. A pair that is drawn with play, or cannot be parted, stays bonded and has its warning.
    """
    misfits = dict(zip(map(tuple, arrays.get("misfit_bodies", np.zeros(0)).tolist()), arrays.get("misfits", ())))
    if not (wanted or misfits):
        return arrays, []
    names = [name.lower() for name in arrays["body_names"].tolist()]
    meetings, corners = _meetings(arrays)
    pairs = list(wanted)
    numbers = [_numbers(pair, names, meetings, f"fits.{place}.bodies") for place, pair in enumerate(pairs)]
    notes = arrays["notes"].tolist()
    for (first, second), (overlap, is_round) in misfits.items():
        own = sorted(names.index(name) for name in (first, second) if name in names)
        if own in numbers or abs(overlap) < 1e-7:
            continue
        is_a_fit = overlap > 0 and is_round and own in meetings.T.tolist()
        if is_a_fit and len(set(_pieces(len(names), meetings, [*numbers, own])[own])) == 2:
            pairs.append((first, second))
            numbers.append(own)
        else:
            notes.append(_bonded_note(first, second, overlap))

    piece = _pieces(len(names), meetings, numbers)
    for place in (place for place, (first, second) in enumerate(numbers) if piece[first] == piece[second]):
        raise KeyProblem(
            f"fits.{place}.bodies",
            "these two are also bonded through a third body. Give that body's joint with one of them as a fit too.",
        )
    count = len(arrays["points"])
    nodes, cells = np.unique(piece[arrays["body"], None] * count + arrays["cells"], return_inverse=True)
    cells = cells.reshape(arrays["cells"].shape)
    renumbered = np.full((piece.max() + 1, count), -1)  # (piece, node before)
    renumbered.flat[nodes] = np.arange(len(nodes))
    dimension = corners.shape[1]
    skin = outer_facets(cells, dimension)[:, :dimension]

    further = {"points": arrays["points"][nodes % count], "cells": cells, "notes": np.array(notes, dtype=str)}
    for key, members in arrays.items():
        if key.startswith("nodes:"):
            further[key] = np.setdiff1d(renumbered[:, members], [-1])
        elif key.startswith("group:") or key == "cad_faces":
            copies = np.concatenate(
                [np.hstack([own[members[:, :dimension]], members[:, dimension:]]) for own in renumbered]
            )
            further[key] = copies[among(copies[:, :dimension], skin)]

    fits = []
    for pair, own in zip(pairs, numbers):
        facets = corners[np.all(np.array(own) == meetings.T, axis=1)]
        sides = [renumbered[piece[names.index(name)], facets] for name in pair]
        overlap = next((size for each, (size, _) in misfits.items() if set(each) == set(pair)), 0.0)
        fits.append(MeshFit(pair, (sides[0], sides[1]), 2 * float(overlap)))
    return arrays | further, fits


def _bonded_note(first: str, second: str, overlap: float) -> str:
    pair = f'the solids "{first}" and "{second}"'
    size = f"{1e6 * abs(overlap):.3g} um"
    if overlap > 0:
        return f"{pair} overlap by {size}, and were bonded. If one is pressed into the other, name them under `fits`."
    return f"{pair} have a gap of {size}, and were bonded across it. A loose fit would be softer."
