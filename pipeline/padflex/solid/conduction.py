"""Conduction in a part, reduced to a few modes of its temperature.

    rho c dT/dt = div(k grad(T))

Heat enters a part only through a few `Contact`s: its films, its seat, and the seats of other parts. So a small basis
serves. It holds the steady temperatures for some smooth patterns of temperature beyond each contact and, for a machine
in time, those for the same patterns swinging slowly and quickly. The equation is then solved in that basis by
Galerkin's method. A uniform temperature is always in it, so heat balances to round-off.

A body of revolution has a basis for each harmonic around its axis. A solid has only the zeroth harmonic.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, eigh

from padflex.solid.body import Body, waves_at
from padflex.solid.cholesky import Structure
from padflex.support.arrays import Floats, Mask

_SHARE_IN_HARMONICS = 0.4  # of the patterns: a harmonic above the zeroth has only so many modes
_HARMONICS_THAT_LAG = 3  # the waves of higher ones are so short that their steady shapes serve in time too
_MOST_LAGGING_MODES = 40
_QUICKEST_SWING = 10.0  # per second
_BETWEEN_SWINGS = 7.0  # the ratio of one swing's rate to the next


@dataclass(frozen=True)
class Contact:
    """Some points of a part's skin at which heat crosses it."""

    shapes: sparse.csr_array  # (point, node): the shape functions there
    conductances: Floats  # of each point, in W/K
    patterns: Floats  # (point, pattern): shapes of the temperature beyond the skin

    @property
    def exchange(self) -> sparse.csr_array:
        """The matrix of the heat that leaves each node through it."""
        return (self.shapes.T @ (self.shapes * self.conductances[:, None])).tocsr()

    @property
    def sources(self) -> Floats:
        """(node, pattern): the heat that each pattern drives into a cold part."""
        return self.shapes.T @ (self.patterns * self.conductances[:, None])


def smooth_patterns(places: Floats, count: int) -> Floats:
    """(place, pattern): up to `count` bell shapes that are spread evenly over some places, and that add up to one."""
    distances = [np.linalg.norm(places - places[np.argmax(places @ [1.0, 1.1, 1.2][: places.shape[1]])], axis=1)]
    nearest = distances[0]
    while len(distances) < count and nearest.max() > 0:
        # Rounded, so that round-off does not choose among places that are equally far.
        farthest = np.argmax(np.round(nearest / nearest.max(), 6))
        distances.append(np.linalg.norm(places - places[farthest], axis=1))
        nearest = np.minimum(nearest, distances[-1])
    bells = np.exp(-((np.transpose(distances) / (1.5 * nearest.max() or 1.0)) ** 2))
    return bells / bells.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class HeatModes:
    """The modes of a part's temperature. Their amplitudes are in kelvin, and the first is the slowest.

    The modes are in the order of their harmonics. Those of one harmonic are its profiles times the cosine, and then
    the same profiles times the sine.
    """

    profiles: Sequence[Floats]  # for each harmonic, as (node, profile)
    conductance: Floats  # over the modes and then the sinks: the heat that leaves each, in W/K
    capacities: Floats  # of each mode, in J/K
    usual_conductance: float  # of any one mode, with the contacts that the modes were made for
    uniform: Floats  # the amplitudes of one kelvin all over
    per_sink: Floats  # (mode, sink): the steady amplitudes for one kelvin at each, with the contacts at zero

    @classmethod
    def of_one_temperature(cls, body: Body) -> "HeatModes":
        """For a part whose temperature is given."""
        return cls([np.ones((body.count, 1))], np.zeros((1, 1)), np.zeros(1), 1.0, np.ones(1), np.zeros((1, 0)))

    @property
    def count(self) -> int:
        return len(self.capacities)

    def at(self, shapes: sparse.csr_array, points: Floats) -> Floats:
        """(point, mode), from the `shapes` of the nodes at some points in space."""
        return np.hstack(
            [
                (waves_at(points, harmonic)[:, :, None] * (shapes @ profiles)[:, None]).reshape(len(points), -1)
                for harmonic, profiles in enumerate(self.profiles)
            ]
        )

    def by_harmonic(self, amplitudes: Floats) -> list[Floats]:
        """The amplitudes of each harmonic, as (phase, profile)."""
        counts = [profiles.shape[1] * (2 if harmonic else 1) for harmonic, profiles in enumerate(self.profiles)]
        pieces = np.split(amplitudes, np.cumsum(counts)[:-1])
        return [piece.reshape(-1, profiles.shape[1]) for piece, profiles in zip(pieces, self.profiles)]

    def temperatures(self, amplitudes: Floats) -> list[Floats]:
        """For each harmonic, as (node, phase)."""
        return [profiles @ own.T for profiles, own in zip(self.profiles, self.by_harmonic(amplitudes))]


def _strongest(candidates: Floats, matrix: sparse.csr_array, basis: Floats, most: int, least: float) -> Floats:
    """A `basis`, with up to `most` further columns that span the most of what some candidates add to it.

    Sizes are measured by the `matrix`. An addition below `least` times the largest candidate is left out.
    """
    images = matrix @ candidates
    largest = np.einsum("nc,nc->c", candidates, images).max()
    if basis.size:
        candidates = candidates - basis @ np.linalg.solve(basis.T @ (matrix @ basis), basis.T @ images)
    sizes, mixes = eigh(candidates.T @ (matrix @ candidates))
    kept = np.flatnonzero(sizes > least**2 * largest)[::-1][:most]
    return np.hstack([basis, candidates @ (mixes[:, kept] / np.sqrt(sizes[kept]))])


def _of_unit_size(columns: Floats, matrix: sparse.csr_array) -> Floats:
    return columns / np.sqrt(np.einsum("nc,nc->c", columns, matrix @ columns))


class _Harmonic:
    """The equations of one harmonic.

    `conductance` includes the contacts, and the nodes that are `fixed` stay at zero.
    """

    def __init__(self, body: Body, conductance: sparse.csr_array, capacity: sparse.csr_array, fixed: Mask) -> None:
        self.conductance = conductance
        self.capacity = capacity
        self._free = body.node_order[~fixed[body.node_order]]

    def response(self, sources: Floats, rate: float = 0.0) -> Floats:
        """The temperatures under columns of heat sources that grow exponentially at some rate."""
        matrix = self.conductance + rate * self.capacity
        return Structure(matrix, self._free).factorise(matrix.data).solve(sources)

    def diagonalised(self, basis: Floats) -> tuple[Floats, Floats]:
        """Modes of unit conductance that span a basis, and the time that each takes to fade. The slowest is first."""
        basis = np.linalg.qr(basis)[0]
        times, mixes = eigh(basis.T @ (self.capacity @ basis), basis.T @ (self.conductance @ basis))
        modes = basis @ mixes[:, ::-1]
        return modes * np.where((self.capacity @ modes).sum(axis=0) < 0, -1, 1), np.abs(times[::-1])

    def with_lagging_modes(self, basis: Floats, sources: Floats, most: int) -> Floats:
        """A steady basis, with the shapes that the temperature has while the sources change."""
        stored = self.capacity @ self.response(sources)
        # A face at a fixed temperature has a slow mode that no steady shape shows, but its lag does.
        slowest = 1 / max(self.diagonalised(each)[1][0] for each in (basis, self.response(stored[:, :1])))
        count = max(math.ceil(math.log(_QUICKEST_SWING / slowest, _BETWEEN_SWINGS)), 3)
        rates = slowest * _BETWEEN_SWINGS ** np.arange(count)
        lags = np.hstack([self.response(stored, rate) for rate in rates])  # of each swing, behind its steady shape
        return _strongest(_of_unit_size(lags, self.conductance), self.conductance, basis, most, 1e-3)


def conduction_matrices(body: Body, conductivities: Sequence[float]) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The matrices of `forms.conduction` and `forms.hoop_conduction`. In a solid the second is empty."""
    metal = body.products(conductivities, lambda at: at.gradients)
    if not body.source.revolved:
        return metal, sparse.csr_array(metal.shape)
    return metal, body.products(conductivities, lambda at: (at.values / at.places[..., :1])[..., None])


def heat_modes(
    body: Body,
    conductivities: Sequence[float],
    heat_capacities: Sequence[float] | None,
    contacts: Sequence[Contact],
    sinks: Sequence[Contact],
    harmonics: int,
) -> HeatModes:
    """Reduce the conduction in a body.

    `conductivities` and `heat_capacities`, which are by volume, have an entry for each of its bonded bodies. Without
    the latter the modes serve for steady states alone. `contacts` only shape the modes, and whoever lies beyond one
    adds its heat. `sinks` are cooled faces, each with one pattern, and these are part of the conductance.
    """
    metal, hoops = conduction_matrices(body, conductivities)
    capacity = body.storage_matrix(heat_capacities or np.ones(len(conductivities)).tolist())
    cooled = sum((sink.exchange for sink in sinks), metal)
    touching = sum((contact.exchange for contact in contacts), 0 * metal)
    of_sinks = np.hstack([np.zeros((body.count, 0)), *(sink.sources for sink in sinks)])
    of_contacts = np.hstack([np.zeros((body.count, 0)), *(contact.sources for contact in contacts)])
    usual = float(touching.sum()) or max(conductivities) * body.source.diagonal

    profiles, conductances, times = (list[Floats]() for _ in range(3))
    for order in range(harmonics):
        mean_square = 0.5 if order else 1.0  # of its wave
        own = mean_square * (cooled + order**2 * hoops)
        harmonic = _Harmonic(body, own + mean_square * touching, mean_square * capacity, body.on_axis & bool(order))
        if order:
            sources = of_contacts
            most = math.ceil(_SHARE_IN_HARMONICS * sources.shape[1])
            basis = _strongest(harmonic.response(sources), harmonic.conductance, sources[:, :0], most, 1e-4)
        else:
            sources = np.hstack([of_contacts, of_sinks])
            most = _MOST_LAGGING_MODES
            steady = harmonic.response(sources)
            sinks_exactly = np.hstack([np.ones((body.count, 1)), steady[:, of_contacts.shape[1] :]])
            basis = sinks_exactly if contacts else sinks_exactly[:, :-1]  # with no contact, the sinks add up to one
            basis = _strongest(_of_unit_size(steady, harmonic.conductance), harmonic.conductance, basis, 10_000, 1e-3)
        if heat_capacities and order < _HARMONICS_THAT_LAG:
            basis = harmonic.with_lagging_modes(basis, sources, most)
        modes, own_times = harmonic.diagonalised(basis)
        profiles.append(modes * math.sqrt(usual))
        conductances += [profiles[-1].T @ (own @ profiles[-1])] * (2 if order else 1)
        times += [own_times] * (2 if order else 1)

    count = sum(map(len, times))
    zeroth = profiles[0]
    from_sinks = np.pad(zeroth.T @ of_sinks, [(0, count - zeroth.shape[1]), (0, 0)])
    return HeatModes(
        profiles,
        np.block([[block_diag(*conductances), -from_sinks], [-from_sinks.T, np.diag(of_sinks.sum(axis=0))]]),
        usual * np.concatenate(times) * bool(heat_capacities),
        usual,
        uniform=np.pad(np.linalg.lstsq(zeroth, np.ones(body.count))[0], (0, count - zeroth.shape[1])),
        per_sink=from_sinks / usual,
    )
