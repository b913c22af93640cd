"""CHOLMOD's factor L as the dense blocks that it is stored in, for solving many loads at once.

kvxopt solves one load after the other, which reads all of L for each, and its only way to hand L out takes three times
the memory. So the blocks are read where they lie, through the `cholmod_factor` of cholmod.h.
"""

import ctypes
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtrsm

from padflex.support.arrays import Floats, Indices, Mask

# The first members of a cholmod_factor. Each is a size or a pointer, and they are the same from CHOLMOD 2 to 5.
_MEMBERS = "n minor Perm ColCount IPerm nzmax p i x z nz next prev nsuper ssize xsize maxcsize maxesize super pi px s"
_ENTRIES_PER_CALL = 35_000  # CHOLMOD works through so many while Python does the calls for one block
_name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def _array_at(address: int, count: int, kind: Any = ctypes.c_int64) -> Any:
    """A view of memory that CHOLMOD owns."""
    return np.frombuffer((kind * count).from_address(address), kind)


class _Supernode(NamedTuple):
    """Some columns of L that have their entries in the same rows."""

    own: slice  # these columns
    triangle: Floats  # their entries in the rows of the same numbers
    below: Indices  # their further rows
    block: Floats  # (further row, column)


class Supernodes:
    """The blocks of a factor from kvxopt. Loads are (unknown, load), in the order of elimination.

    For up to `few_loads`, CHOLMOD's own solve of each in turn is the quicker.
    """

    def __init__(self, factor: object, members: dict[str, int]) -> None:
        self._factor = factor  # which owns the memory
        self.few_loads = _ENTRIES_PER_CALL * members["nsuper"] / members["xsize"]
        firsts, row_starts, entry_starts = (
            _array_at(members[name], members["nsuper"] + 1).tolist() for name in ("super", "pi", "px")
        )
        rows = _array_at(members["s"], members["ssize"])
        entries = _array_at(members["x"], members["xsize"], ctypes.c_double)
        self._nodes = []
        for number in range(members["nsuper"]):
            own = slice(firsts[number], firsts[number + 1])
            width = own.stop - own.start
            its_rows = rows[row_starts[number] : row_starts[number + 1]]
            columns = entries[entry_starts[number] : entry_starts[number + 1]].reshape(width, -1).T
            self._nodes.append(_Supernode(own, columns[:width], its_rows[width:], columns[width:]))
        self._node_of_row = np.repeat(np.arange(len(self._nodes)), np.diff(firsts))

    @classmethod
    def of(cls, factor: object, size: int) -> "Supernodes | None":
        """Those of a factor with `size` rows; None where this build of CHOLMOD stores it in another way."""
        names = _MEMBERS.split()
        values = _array_at(_address_of(factor, _name_of(factor)), len(names), ctypes.c_size_t)
        members = dict(zip(names, values.tolist()))
        if not (members["n"] == members["minor"] == size and 0 < members["nsuper"] <= size <= members["ssize"]):
            return None
        has_long_indices = _array_at(members["super"], 1)[0] == 0
        return cls(factor, members) if has_long_indices else None

    def solve(self, loads: Floats) -> None:
        """Turn loads into (L L^T)^-1 loads."""
        for own, triangle, below, block in self._nodes:
            _divide(loads[own], triangle, transposed=False)
            loads[below] -= block @ loads[own]
        for own, triangle, below, block in reversed(self._nodes):
            loads[own] -= block.T @ loads[below]
            _divide(loads[own], triangle, transposed=True)

    def forward(self, loads: sparse.csr_array) -> tuple[Mask, Floats]:
        """The rows that L^-1 loads reaches, up the elimination tree from the loaded ones, and its values there."""
        is_reached = np.zeros(len(self._nodes), dtype=bool)
        is_reached[self._node_of_row[np.diff(loads.indptr) > 0]] = True
        reached_nodes = []
        for number, node in enumerate(self._nodes):
            if is_reached[number]:
                reached_nodes.append(node)
                is_reached[self._node_of_row[node.below[:1]]] = True  # its parent
        rows = is_reached[self._node_of_row]
        places = np.cumsum(rows) - 1
        values = loads[rows].toarray("C")
        for own, triangle, below, block in reached_nodes:
            first = places[own.start]
            its_values = values[first : first + len(triangle)]
            _divide(its_values, triangle, transposed=False)
            values[places[below]] -= block @ its_values
        return rows, values


def _divide(loads: Floats, triangle: Floats, transposed: bool) -> None:
    """Turn rows of loads into triangle^-1 loads. To BLAS they are columns, so it divides from the right."""
    loads[:] = dtrsm(1.0, triangle, loads.T, side=1, lower=1, trans_a=not transposed, overwrite_b=1).T
