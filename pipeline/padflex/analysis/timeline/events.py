"""What happens in a timeline: a lift-off, a touchdown or a seizure, and whether the run can go on."""

from dataclasses import dataclass, field

from padflex.case import units
from padflex.case.tables.timeline import spoken_time
from padflex.components.failures import WIDEST_GAP, GapCloses
from padflex.machine.state import MachineState
from padflex.solvers.failures import Stalled

_SEIZED = 0.5  # of the way from the clearance to touchdown: where heat has closed so much of it, the bearing seizes


def _seizes(state: MachineState) -> bool:
    tightest = state.tightest
    gap = tightest.component.gap
    closed = -gap.opening(state.growths.thermal).lands[tightest.state.gap.argmin()]
    return bool(state.condition.motion and closed > _SEIZED * (gap.film.clearance - tightest.component.touchdown_gap))


@dataclass
class Events:
    """Those so far. `ending` says why the run cannot go on, as a sentence, and `notes` are the warnings."""

    touchdown_time: float | None = None
    touchdown_speed: float | None = None
    touchdown_bearing: str | None = None
    seized: bool = False
    lift_off_time: float | None = None
    ending: str = ""
    notes: list[str] = field(default_factory=list)
    _last: tuple[float, float] | None = None  # the time and the least margin
    _has_rubbed: bool = False

    def see(self, time: float, state: MachineState) -> None:
        """Take note of the machine after one more step."""
        margin = state.tightest.margin
        if self._last and (self._last[1] < 0) != (margin < 0):
            before, last_margin = self._last
            when = before + (time - before) * last_margin / (last_margin - margin)
            if margin < 0:
                self._touch_down(when, state, state.tightest.component.film.bearing)
            elif self.lift_off_time is None:
                self.lift_off_time = when
        self._last = time, margin
        for film in state.film_evaluations:
            bearing = film.component.film.bearing
            if film.margin < 0 and not (self.ending or film.component.film.table.contact_gap):
                self._touch_down(time, state, bearing, can_rest=False)
            if film.least_gap > WIDEST_GAP / 4:
                self.ending = f'After {spoken_time(time)} the rotor leaves bearing "{bearing}", and the run ends.'
        if margin < 0 and state.condition.motion and not (self.ending or self._has_rubbed):
            self._has_rubbed = True
            self.notes.append(
                f"At {spoken_time(time)} the rotor moves while it rests on its lands. Their friction and wear are left "
                "out. Let it lift off first."
            )

    def _touch_down(self, time: float, state: MachineState, bearing: str, can_rest: bool = True) -> None:
        """The run goes on only where the rotor stands still on lands that can carry it."""
        seizes = _seizes(state)
        text = f'Bearing "{bearing}" {"seizes" if seizes else "touches down"} after {spoken_time(time)}'
        text += f", at {units.from_si(abs(state.speed), units.SPEED)}." if state.speed else "."
        if self.touchdown_time is None:
            self.touchdown_time = time
            self.touchdown_speed = state.speed
            self.touchdown_bearing = bearing
            self.seized = seizes
        if seizes:
            self.ending = f"{text} Heat closes its gap. Run up more slowly, widen the clearance, or cool the shaft."
        elif state.condition.motion:
            self.ending = f"{text} The run ends there, since the faces rub."
        elif not (can_rest and state.machine.case.bearings[bearing].contact_gap):
            self.ending = f"{text} The run ends there. For it to go on, give that bearing a contact_gap."
        elif self.touchdown_time == time:
            self.notes.append(text)

    def stall(self, time: float, state: MachineState, error: Stalled) -> None:
        """No step from the `state` at a time has found another."""
        if isinstance(error, GapCloses):
            self._touch_down(time, state, error.bearing, can_rest=False)
        else:
            self.ending = f"The timeline ends after {spoken_time(time)}, as no state was found beyond that: {error}."
