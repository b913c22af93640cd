"""Warnings about seats, fits and bolts."""

from collections.abc import Iterator

from padflex.analysis.figures.joints import SeatInUse, bolt_results, seats_in_use
from padflex.case import units
from padflex.machine.state import MachineState

_NOTABLE_SHARE = 0.05  # of the compliance, for a stiffness that is only a default
_HEAD_PER_YIELD = 2.0  # the metal around a head holds in what is under it
_NEARLY_LOOSE = 0.3  # of a fit's pressure as it was assembled


def _slip(state: MachineState, seat: SeatInUse) -> Iterator[str]:
    own = seat.state
    key = own.seat.key
    friction = own.seat.table.friction_coefficient
    remedy = f"Raise {key}.interference" if own.seat.table.interference else "Raise the preload, or add dowels"
    if not friction:
        if own.drift_force > 0.01 * state.gross_forces[:3].max():
            yield (
                f"{key}: its faces have no friction, yet about {units.from_si(own.drift_force, units.FORCE, 2)} pushes "
                "along them. padflex holds that, and the real part would slide. Give it a friction."
            )
    elif own.needed_friction > friction:
        yield (
            f"{key}: it would slip. Its load needs a friction of {own.needed_friction:.2g}, and it has {friction:g}. "
            f"The figures are those of faces that stick. {remedy}."
        )
    elif (share := own.slipping_share(seat.tightened)) > 0.5:
        yield (
            f"{key}: its faces would slip locally, under {share:.0%} of their pressure, though the whole holds. The "
            "figures are those of faces that stick. Compare them with those for friction = 0."
        )


def _loosening(state: MachineState, seat: SeatInUse) -> Iterator[str]:
    key = seat.state.seat.key
    assembled = seat.tightened.normal_force
    if seat.state.compressions.max() < -1e-11 and (seat.state.seat.interface.is_a_fit or assembled):
        yield f"{key}: it has opened wholly."
    elif seat.state.seat.table.interference and seat.state.normal_force < _NEARLY_LOOSE * assembled:
        yield (
            f"{key}: the fit has only {seat.state.normal_force / assembled:.0%} of its pressure left. Raise "
            f"{key}.interference."
        )
    elif state.film_heats and seat.state.seat.table.heat_transfer is None and seat.state.normal_force < assembled / 2:
        yield f"{key}: it passes heat as it did when it was assembled, but has lost half of its pressure since."


def _bolts(state: MachineState) -> Iterator[str]:
    for name, bolts in bolt_results(state).items():
        table = state.machine.case.bolts[name]
        if table.yield_force and min(bolts.margins) < 0:
            force, limit = (units.from_si(each, units.FORCE) for each in (max(bolts.forces), table.yield_force))
            yield f"bolts.{name}: one carries {force}, and yields at {limit}. Use a larger size or a higher grade."
        strength = state.machine.case.parts[table.part].material.yield_strength
        if strength and bolts.head_pressure > _HEAD_PER_YIELD * strength:
            pressure = units.from_si(bolts.head_pressure, units.STRESS)
            yield f"bolts.{name}: a head presses with {pressure}, and may sink in. Give a washer's head_diameter."
        if not min(bolts.forces):
            yield f"bolts.{name}: one has gone slack. Raise the preload, or use longer bolts."


def joint_warnings(state: MachineState) -> list[str]:
    """A warning that several copies of a part share stands once."""
    by_kind = {
        (seat.state.seat.key, check): text
        for seat in seats_in_use(state)
        for check in (_slip, _loosening)
        for text in check(state, seat)
    }
    return [*by_kind.values(), *_bolts(state)]


def default_law_warnings(state: MachineState, share: float | None) -> list[str]:
    """`share` is that of the compliance which the joints' faces make."""
    keys = dict.fromkeys(
        seat.state.seat.key for seat in seats_in_use(state) if not seat.state.seat.table.contact_stiffness
    )
    if not (keys and share and abs(share) > _NOTABLE_SHARE):
        return []
    return [
        f"{abs(share):.0%} of the compliance at the main load is that of the faces in contact, and for "
        f"{', '.join(keys)} it follows from their finish alone. Real faces are also wavy, and may be several times as "
        "soft. Give a measured contact_stiffness, or vary `finish`."
    ]
