"""The orbit that a rotor's unbalance drives, and what it leaves of the gaps."""

from collections.abc import Iterator, Sequence

import numpy as np

from padflex.analysis.dynamics.coordinates import SmallMotion
from padflex.analysis.dynamics.vibration import Vibration
from padflex.case import units
from padflex.machine.state import MachineState
from padflex.results import dotted
from padflex.support.arrays import Floats

_SMALL = 0.3  # of a gap: the orbit up to which the films answer about linearly
_SPEEDS = 600  # of the curve


def _orbit(vibrations: Sequence[Vibration], speed: float) -> Floats | None:
    """The complex amplitudes of the free coordinates; None if nothing drives them.

    The films are interpolated between `vibrations`, which are at rising speeds.
    """
    inertia = vibrations[0].inertia
    if not (speed and inertia.machine.unbalances):
        return None
    force = sum(amount * motion.T @ [1, -1j] for motion, amount in inertia.machine.unbalances)
    known = np.abs([each.speed for each in vibrations])
    shares = [np.interp(abs(speed), known, own) for own in np.eye(len(known))]
    films = np.sum([share * each.response.at(1j * speed) for share, each in zip(shares, vibrations) if share], axis=0)
    dynamic_stiffness = inertia.restricted(films) + speed**2 * (1j * inertia.gyroscopic - inertia.mass)
    return np.linalg.solve(dynamic_stiffness, speed**2 * inertia.motions.T @ np.asarray(force))


def unbalance_response(vibrations: Sequence[Vibration], speed: float) -> dict[str, float]:
    """Half the orbit's longest diameter, at each load and at the tool."""
    if (orbit := _orbit(vibrations, speed)) is None:
        return {}
    inertia = vibrations[0].inertia
    radii = {}
    for path, place in inertia.machine.places.items():
        x, y = inertia.motion_of(place)[:2] @ orbit
        radii[path.removeprefix("loads.").strip('"')] = float(abs(x + 1j * y) + abs(x - 1j * y)) / 2
    return radii


def unbalance_curves(vibrations: Sequence[Vibration]) -> dict[str, list[float]]:
    """The response against speed, from the first of some vibrations to the last."""
    first = vibrations[0].speed
    last = vibrations[-1].speed
    if not unbalance_response(vibrations, last):
        return {}
    speeds = np.linspace(first or last / _SPEEDS, last, _SPEEDS).tolist()
    rows = [unbalance_response(vibrations, speed) for speed in speeds]
    return {"speed": speeds} | {dotted("unbalance_response", name): [row[name] for row in rows] for name in rows[0]}


def _swings(state: MachineState, vibrations: Sequence[Vibration], speed: float) -> list[Floats]:
    """For each film, the amplitude of the gap at its nodes; nothing without an orbit."""
    if (orbit := _orbit(vibrations, speed)) is None:
        return []
    inertia = vibrations[0].inertia
    moves = inertia.spread(np.column_stack([orbit.real, orbit.imag]))
    change = SmallMotion(state, inertia.coordinates, 1e-4).moved(moves).change
    return [np.linalg.norm(gap.opening(change).lands, axis=1) for gap in state.machine.gaps]


def orbit_closures(state: MachineState, vibration: Vibration) -> dict[str, float]:
    """By how much the orbit at the running speed lowers each bearing's least gap."""
    steady: dict[str, float] = {}
    orbiting: dict[str, float] = {}
    for film, swing in zip(state.films, _swings(state, [vibration], vibration.speed)):
        name = film.film.bearing
        steady[name] = min(steady.get(name, np.inf), float(film.gap.min()))
        orbiting[name] = min(orbiting.get(name, np.inf), float((film.gap - swing).min()))
    return {name: steady[name] - orbiting[name] for name in steady}


def orbit_warnings(states: Sequence[MachineState], vibrations: Sequence[Vibration]) -> Iterator[str]:
    """For one state and its vibration, or for a run-up at the speed at which its orbit is widest."""
    speed = vibrations[0].speed
    lead = "The"
    if len(vibrations) > 1 and (curves := unbalance_curves(vibrations)):
        speeds = curves.pop("speed")
        speed = speeds[int(np.max(list(curves.values()), axis=0).argmax())]
        lead = f"At {units.from_si(abs(speed), units.SPEED)}, in the run-up, the"
    state = min(states, key=lambda each: abs(each.speed - speed))
    shares = [float((swing / film.gap).max()) for film, swing in zip(state.films, _swings(state, vibrations, speed))]
    if max(shares, default=0) > _SMALL:
        bearing = state.films[int(np.argmax(shares))].film.bearing
        outcome = "so the rotor would touch" if max(shares) >= 1 else "and its figure is that of a small orbit"
        yield (
            f'{lead} orbit from the unbalance takes {max(shares):.0%} of the gap of bearing "{bearing}", {outcome}. '
            "Balance the rotor: a mass off the axis is an unbalance too."
        )
