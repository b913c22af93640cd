"""Films' loads on a body of revolution, and its compliance to them, harmonic by harmonic."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator

from padflex.support.arrays import Floats, Indices, Mask

MOST_DENSE_MODES = 2500  # beyond these, a compliance is applied factor by factor


@dataclass(frozen=True)
class HarmonicLoad:
    """Forces on some nodes, for each wave and each mode. A wave is a harmonic in one of its two phases.

    Where the film's points lie at few angles, the forces are kept at those, and `waves` takes them to the harmonics.
    """

    entries: Indices  # the node for r; plus the count of nodes for z; and plus twice that around the axis
    kept: Floats | sparse.csr_array  # (wave or angle, then entry) by mode
    waves: Floats | None  # (wave, angle)

    @property
    def modes(self) -> int:
        return int(self.kept.shape[1])

    def forces(self, amplitudes: Floats) -> Floats:
        """The forces, as (wave, entry, column), for columns of the modes' amplitudes."""
        own = (self.kept @ amplitudes).reshape(-1, len(self.entries), amplitudes.shape[1])
        return own if self.waves is None else np.tensordot(self.waves, own, 1)

    def work(self, moved: Floats) -> Floats:
        """(mode, column), on displacements that are given as the forces are."""
        own = moved if self.waves is None else np.tensordot(self.waves.T, moved, 1)
        return self.kept.T @ own.reshape(-1, moved.shape[2])

    def in_first_waves(self, count: int) -> Floats:
        """(wave, entry, mode)."""
        shape = (-1, len(self.entries), self.modes)
        if self.waves is None:
            return np.reshape(self.kept, shape)[:count]
        return np.reshape(self.waves[:count] @ self.kept.reshape(self.waves.shape[1], -1), shape)

    def in_profiles(self, profiles: Floats) -> Floats:
        """(wave, profile, mode). `profiles` are (entry, profile)."""
        if self.waves is None:
            return profiles.T @ self.kept.reshape(-1, len(self.entries), self.modes)
        at_angles = sparse.kron(sparse.eye_array(self.waves.shape[1]), profiles.T, "csr") @ self.kept
        return (self.waves @ at_angles.reshape(self.waves.shape[1], -1)).reshape(len(self.waves), -1, self.modes)

    def gram(self) -> Floats:
        """(entry, entry). It has the range of all the load's forces, and a trace of one."""
        count = len(self.entries)
        if self.waves is None:
            own = self.kept.reshape(-1, count, self.modes)
            gram = (own @ own.mT).sum(axis=0)
        else:
            kept = sparse.coo_array(self.kept)
            angles, rows = np.divmod(kept.row, count)
            columns = np.unique(angles.astype(np.int64) * self.modes + kept.col, return_inverse=True)[1]
            by_entry = sparse.csr_array((kept.data, (rows, columns)), (count, columns.max() + 1))
            gram = (by_entry @ by_entry.T).toarray()
        return gram / np.trace(gram)


def harmonic_load(
    angles: Floats, shares: sparse.csr_array, modes: sparse.csr_array, waves_at: Callable[[Floats], Floats]
) -> HarmonicLoad:
    """From points: their angles, their forces as (point, entry of all nodes), and their pressures in each mode."""
    distinct, place = np.unique(angles.round(10), return_inverse=True)
    if len(distinct) >= 2 * modes.shape[1] + 200:
        waves = waves_at(angles)
        return load_in_waves(shares, modes, lambda _: waves)
    entries = np.unique(shares.indices)
    own = shares[:, entries].tocoo()
    spread = sparse.csr_array(
        (own.data, (place[own.row] * len(entries) + own.col, own.row)), (len(distinct) * len(entries), len(angles))
    )
    return HarmonicLoad(entries, spread @ modes, waves_at(distinct).T)


def load_in_waves(shares: sparse.csr_array, modes: sparse.csr_array, waves_of: Callable[[int], Floats]) -> HarmonicLoad:
    """The same, kept wave by wave. `waves_of` an entry is (point, wave)."""
    entries = np.unique(shares.indices)
    by_entry = shares[:, entries].T.tocsr()
    forces = np.empty((waves_of(0).shape[1], len(entries), modes.shape[1]))
    for row, (start, end) in enumerate(zip(by_entry.indptr, by_entry.indptr[1:])):
        here = by_entry.indices[start:end]
        forces[:, row] = (modes[here].T @ (waves_of(entries[row])[here] * by_entry.data[start:end, None])).T
    return HarmonicLoad(entries, forces.reshape(-1, modes.shape[1]), None)


def compliance_of(
    loads: Sequence[HarmonicLoad], harmonics: int, energy: Callable[[int, Indices, sparse.csr_array], Floats]
) -> Floats | LinearOperator:
    """The work of each mode of some loads on the displacement that each other mode causes.

    `energy` gives F^T K^-1 F in one harmonic, for forces F as (entry, profile) on some entries. The films' many modes
    are combinations of a few profiles along the section, and only those are solved for. With very many modes the
    outcome is an operator, and else a matrix.
    """
    entries = np.unique(np.concatenate([load.entries for load in loads]))
    rows = [np.searchsorted(entries, load.entries) for load in loads]
    gram = np.zeros((len(entries),) * 2)
    for load, own in zip(loads, rows):
        gram[np.ix_(own, own)] += load.gram()
    groups = connected_components(sparse.csr_array(gram))[1]
    profiles = np.hstack([_profiles(gram, groups == group) for group in range(groups.max() + 1)])
    energies = np.array([energy(order, entries, sparse.csr_array(profiles)) for order in range(harmonics)])
    used = [np.flatnonzero(profiles[own].any(axis=0)) for own in rows]
    owns = [profiles[np.ix_(*pair)] for pair in zip(rows, used)]
    ends = np.cumsum([load.modes for load in loads])
    energies = np.repeat(energies, 2, axis=0)
    if ends[-1] > MOST_DENSE_MODES and all(load.waves is not None for load in loads):

        def applied(amplitudes: Floats) -> Floats:
            forces = np.zeros((len(energies), profiles.shape[1], amplitudes.shape[1]))
            for load, own, which, sizes in zip(loads, owns, used, np.split(amplitudes, ends[:-1])):
                forces[:, which] += own.T @ load.forces(sizes)
            moved = energies @ forces
            return np.concatenate([load.work(own @ moved[:, which]) for load, own, which in zip(loads, owns, used)])

        return LinearOperator((ends[-1],) * 2, lambda one: applied(one.reshape(-1, 1)), matmat=applied, dtype=float)
    weights = [load.in_profiles(own) for load, own in zip(loads, owns)]
    blocks = np.empty((ends[-1],) * 2)
    places = [slice(end - load.modes, end) for load, end in zip(loads, ends)]
    for first, second in combinations_with_replacement(range(len(loads)), 2):
        moved = energies[:, used[first][:, None], used[second]] @ weights[second]
        block = weights[first].reshape(-1, loads[first].modes).T @ moved.reshape(-1, loads[second].modes)
        blocks[places[first], places[second]] = block
        blocks[places[second], places[first]] = block.T
    return blocks


def _profiles(gram: Floats, group: Mask) -> Floats:
    """(entry, profile): shapes along the section that span the loads on one `group` of entries, to a millionth."""
    sizes, own = np.linalg.eigh(gram[np.ix_(group, group)])
    profiles = np.zeros((len(gram), int(np.sum(sizes >= 1e-13 * sizes[-1]))))
    profiles[group] = own[:, -profiles.shape[1] :]
    return profiles
