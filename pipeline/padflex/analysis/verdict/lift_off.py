"""Whether the recesses alone can lift a rotor that rests on its lands.

A seated pad passes no oil. So its recess is at the supply pressure, and its lands have none. That can be far less
force than the pad gives once it floats.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy
from scipy.linalg import orth

from padflex.case import units
from padflex.components.liquid_films import LiquidFilmComponent
from padflex.film.changes import FilmValues
from padflex.machine.state import MachineState
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID, Motion, motion_at
from padflex.surfaces.subspaces import SLIGHT

_UNLIMITED = 1e9  # pascals: what a recess with a pump of its own may reach


def _forces(component: LiquidFilmComponent, pressure: FilmValues) -> Floats:
    """Those of a film's pressure on the coordinates."""
    return component.gap.rigid.T @ component.gap.own_forces(pressure)[:RIGID]


def _recess_forces(component: LiquidFilmComponent) -> Floats:
    """(coordinate, recess): the force of each recess at its supply pressure."""
    film = component.film
    pressures = np.diag([min(feed.supply.pressure, _UNLIMITED) * (not feed.table.blocked) for feed in film.feeds])
    return _forces(component, FilmValues(np.zeros((film.grid.count, len(pressures))), pressures))


def _force_of_an_open_pad(state: MachineState, component: LiquidFilmComponent, further_gap: float) -> Floats:
    """On the coordinates, of a cold, still pad whose gap is wider than its clearance."""
    film = component.film
    gap = np.full(film.grid.count, film.clearance + further_gap)
    opened = film.solved(gap, Motion(), component.cold_surroundings(state.unknowns))
    return _forces(component, FilmValues(opened.pressure, opened.recess_pressures))


def _least_share(forces: Floats, load: Floats) -> tuple[float, Floats]:
    """The least share of their supply pressures with which recesses balance a load, and each one's own share.

    What the recesses cannot balance, such as a moment on a single pad, is left to the lands. The least share is
    infinite where no pressures will do.
    """
    sizes = np.linalg.norm(forces, axis=0) + 1e-300
    ways = orth(forces / sizes, rcond=10 * SLIGHT).T
    count = len(sizes)
    scale = float(np.linalg.norm(load))
    found = scipy.optimize.linprog(
        np.append(1e-3 * np.ones(count) / count, 1.0),  # the small weights keep needless pressures at zero
        A_ub=np.column_stack([np.eye(count), -np.ones(count)]),
        b_ub=np.zeros(count),
        A_eq=np.column_stack([ways @ forces / scale, np.zeros(len(ways))]),
        b_eq=-ways @ load / scale,
    )
    return (float(found.x[-1]), found.x[:-1]) if found.success else (math.inf, np.zeros(count))


def _balance_of(state: MachineState, with_moments: bool) -> Floats:
    """Rows that turn forces on the coordinates into the forces that must balance: those on the rotor, with its
    moments as forces at the films' span, and those on a part that floats.
    """
    machine = state.machine
    loaded = state.floating
    shifts: Mask = loaded & ~machine.sprung & (machine.arms == 1) & ~machine.is_opening
    rows = np.eye(machine.coordinates)[shifts]
    if with_moments:
        about_drive = (machine.axes.readings @ motion_at(-machine.axes.drive_point))[:, 3:] * loaded[:RIGID, None]
        turns = machine.axes.directions[3:][loaded[3:RIGID]] @ about_drive.T / machine.axes.span
        rows = np.vstack([rows, turns @ np.eye(RIGID, machine.coordinates)])
    return rows


def _needed_share(state: MachineState, fed: list[LiquidFilmComponent], rows: Floats) -> tuple[float, str]:
    """Of the supply pressure, to lift the rotor; and the bearing that needs it."""
    of_components = sum(own.force @ own.component.place.motion for own in state.own_components.values())
    load = ((state.condition.load + of_components) * state.condition.free)[: state.machine.coordinates]
    forces = rows @ np.hstack([_recess_forces(component) for component in fed])
    if np.linalg.norm(rows @ load) <= 1e-9 * np.abs(forces).max(initial=0):
        return 0.0, ""
    owners = np.repeat(np.arange(len(fed)), [len(component.film.feeds) for component in fed])
    share, shares = _least_share(forces, rows @ load)
    seated = [fed[index].film for index in np.unique(owners[shares > 0.1 * share])]
    # A pad that faces a seated one is wide open, and still pushes a little.
    lifting = np.ones(len(owners), dtype=bool)
    for index, component in enumerate(fed):
        opposite = [
            film.clearance
            for film in seated
            if film.table.plane and film.table.thrust @ component.film.table.thrust < SLIGHT - 1
        ]
        if opposite and component.film.table.plane and component.film not in seated:
            load = load + _force_of_an_open_pad(state, component, min(opposite))
            lifting &= owners != index
    if not lifting.all():
        share, shares = _least_share(forces[:, lifting], rows @ load)
    return share, fed[owners[lifting][shares.argmax()]].film.bearing


def lift_off_warnings(state: MachineState) -> Iterator[str]:
    """Nothing, or that the loads seat a bearing whose recesses cannot lift them."""
    fed = [each for each in state.machine.film_components if isinstance(each, LiquidFilmComponent) and each.film.is_fed]
    for with_moments in (True, False) if fed else ():
        share, bearing = _needed_share(state, fed, _balance_of(state, with_moments))
        if math.isfinite(share):
            break
    if fed and 1 < share < math.inf:
        supply = state.machine.case.bearings[bearing].supply_pressure
        needed = f"about {units.from_si(share * supply, units.PRESSURE, 3)}" if supply else f"{share:.3g} times as much"
        yield (
            f'Bearing "{bearing}" may not lift off. While it rests on its lands only its recesses carry, and at the '
            f"supply pressure they give {1 / share:.0%} of what the load needs. That takes {needed}. Enlarge the "
            "recesses, raise the pressure, or apply the load once it floats."
        )
