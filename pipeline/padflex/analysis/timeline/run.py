"""A timeline from its start to its end: its curves, its events, and its whole states at some moments.

The cheap figures are read after every step. A whole state, with its stiffness, is found at each time that the case
reports, and whenever the machine has changed notably since the last one. The stiffness's curve runs through those.
"""

import bisect
import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from padflex.analysis.dynamics.figures import dynamics_of, orbiting
from padflex.analysis.figures.fields import FilmField, temperature_fields
from padflex.analysis.figures.summary import summarise
from padflex.analysis.timeline.course import Course, Moving
from padflex.analysis.timeline.events import Events
from padflex.analysis.timeline.readings import drift_path, places_of, readings_of, with_drifts
from padflex.analysis.verdict.joint_limits import joint_warnings
from padflex.analysis.verdict.limits import bearing_warnings, new_warnings
from padflex.case.tables.requirements import Requirements
from padflex.case.tables.timeline import spoken_time
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.results import State, TimelineResult
from padflex.solvers.failures import Stalled
from padflex.support.arrays import Floats

_LOG = logging.getLogger(__name__)
_SETTLED = 0.02  # of a figure's whole change
_PROOF_OF_SETTLING = 0.25  # of the time after the last change: for so long it must have stayed settled
_WITHOUT_THE_ORBIT = (
    "The timeline's curves and its touchdown leave out the orbit of the unbalance, which narrows the gaps. The states "
    "at timeline.report_at allow for it."
)
_INTERRUPTED = "The timeline was interrupted after {}, and has only what came before."


class Moment(NamedTuple):
    """The whole state at one time."""

    time: float
    figures: State
    films: list[FilmField]  # with their temperatures; none where the heat balance is off


@dataclass
class TimelineRun:
    """All that a timeline has found. Its `curves` are in SI, by their paths in a state."""

    result: TimelineResult
    curves: dict[str, list[float]]
    moments: list[Moment]
    notes: list[str]
    has_steady_state: bool
    interrupted: bool


def _signature(state: MachineState) -> Floats:
    """What the stiffness depends on, each in a unit of which it may change by one between two whole states."""
    pressures = [film.recess_pressures / film.film.usual_pressure for film in state.films]
    of_heat = [heat.mean for heat in state.film_heats]
    drags = [np.log(film.wedge_force + 1e5 * film.film.grid.areas.sum()) for film in state.films]
    return np.concatenate(
        [
            np.log(state.least_gaps) / 0.06,
            np.concatenate(pressures) / 0.08,
            np.divide(of_heat, 3),
            np.divide(drags, 0.3),
        ]
    )


@dataclass
class _Recorder:
    """It takes the machine after each step."""

    course: Course
    known_notes: Sequence[str]
    events: Events = field(default_factory=Events)
    times: list[float] = field(default_factory=list)
    readings: list[dict[str, float]] = field(default_factory=list)
    moments: list[Moment] = field(default_factory=list)
    last: Moving | None = None
    start: dict[str, Floats] = field(default_factory=dict)  # where each place is at time zero
    _signature: Floats | None = None
    _ways: list[float] = field(default_factory=list)  # how far the `_signature` has moved, up to each time
    _limits: list[str] = field(default_factory=list)

    def record(self, time: float, instant: Moving) -> None:
        state = instant.state
        self.start = self.start or places_of(state)
        readings = readings_of(state, self.start)
        self.times.append(time)
        self.readings.append(readings)
        self.last = instant
        self.events.see(time, state)
        self._warn(time, joint_warnings(state))
        signature = _signature(state)
        is_like = self._signature is not None and self._signature.shape == signature.shape
        moved = float(np.abs(signature - self._signature).max()) if is_like else 1.0
        self._ways.append(sum(self._ways[-1:]) + moved + 1e-9)
        self._signature = signature
        has_changed = not self.moments or self._ways[-1] > self._way_at(self.moments[-1]) + 1
        if has_changed or time in self.course.timeline.report_at or time in self.course.schedule.jumps:
            self.add_moment()

    def _step_of(self, moment: Moment) -> int:
        return bisect.bisect_left(self.times, moment.time)

    def _way_at(self, moment: Moment) -> float:
        return self._ways[self._step_of(moment)]

    def add_moment(self) -> None:
        """Of the last instant."""
        time = self.times[-1]
        if not self.last or (self.moments and self.moments[-1].time == time):
            return
        state = self.last.frozen()
        machine = state.machine
        wanted = machine.case.requirements or Requirements()
        is_reported = time in self.course.timeline.report_at
        with_parts = is_reported or wanted.max_stress or wanted.min_safety_factor
        figures = summarise(state, machine.placed_parts if with_parts else ())
        floats = state.tightest.margin > 0 and bool(time or self.course.timeline.start != "seated")
        if floats and (is_reported or wanted.min_damping_ratio):
            figures = orbiting(figures, dynamics_of(machine.case, state, None)[0])
        self.moments.append(Moment(time, with_drifts(figures, self.readings[-1]), temperature_fields(state)))
        if floats:
            self._warn(time, bearing_warnings(state, figures))

    def _warn(self, time: float, warnings: Iterable[str]) -> None:
        """Keep those that are of a new kind."""
        for text in new_warnings(warnings, [*self.known_notes, *self._limits]):
            self._limits.append(text)
            self.events.notes.append(f"At {spoken_time(time)}: {text}")

    def curves(self) -> dict[str, list[float]]:
        """A figure that the start lacks, such as a seated film's temperature, takes its first value there."""
        count = len(self._ways)  # an interrupt may have come between two of the lists
        curves = {"time": self.times[:count]}
        for path in self.readings[count - 1]:
            known = [(time, own[path]) for time, own in zip(self.times, self.readings) if path in own]
            curves[path] = np.interp(curves["time"], *np.transpose(known)).tolist()
        known = [
            (self._way_at(each), each.figures.least_stiffness)
            for each in self.moments
            if each.figures.least_stiffness is not None and not curves["contact_load"][self._step_of(each)]
        ]
        if known:
            floats = np.equal(curves["contact_load"], 0)  # on its lands the rotor has no stiffness that counts
            curves["least_stiffness"] = (np.interp(self._ways[:count], *np.transpose(known)) * floats).tolist()
        return curves


def _settling_time(curves: dict[str, list[float]], last_change: float, clearance: float) -> float | None:
    """From when on the gaps, the drifts and the temperatures stay near their last values; None if they still move."""
    times = np.array(curves["time"])
    settled = 0.0
    for path, values in curves.items():
        if not re.search(r"min_clearance$|drift\.[xyz]$|_temperature$", path):
            continue
        off = np.abs(np.subtract(values, values[-1]))
        band = max(_SETTLED * np.ptp(values), 0.02 if path.endswith("temperature") else 1e-3 * clearance)
        for last in np.flatnonzero(off > band)[-1:]:
            settled = max(settled, float(np.interp(band, off[[last + 1, last]], times[[last + 1, last]])))
    return settled if settled <= times[-1] - _PROOF_OF_SETTLING * (times[-1] - last_change) else None


def _result(recorder: _Recorder, curves: dict[str, list[float]], machine: Machine) -> TimelineResult:
    course = recorder.course
    events = recorder.events
    end = curves["time"][-1]
    by_time = {moment.time: moment.figures for moment in recorder.moments}
    reported = [time for time in course.timeline.report_at if time in by_time]
    drifts = [[curves[drift_path(place, axis)] for axis in "xyz"] for place in recorder.start]
    failure = course.schedule.supply_fails_at
    hold_up_time = None
    if failure is not None and failure <= end:
        hold_up_time = max((end if events.touchdown_time is None else events.touchdown_time) - failure, 0.0)
    last_change = max((time for time in course.schedule.knots if time < end), default=0.0)
    temperatures = [max(values) for path, values in curves.items() if path.endswith(".max_temperature")]
    return TimelineResult(
        times=reported,
        states=[by_time[time] for time in reported],
        min_clearance=min(curves["min_clearance"]),
        max_drift=float(np.linalg.norm(drifts, axis=1).max()),
        max_temperature=max(temperatures, default=None),
        touchdown_time=events.touchdown_time,
        touchdown_speed=events.touchdown_speed,
        touchdown_bearing=events.touchdown_bearing,
        seized=events.seized,
        lift_off_time=events.lift_off_time,
        hold_up_time=hold_up_time,
        settling_time=None if events.ending else _settling_time(curves, last_change, machine.clearance),
        end_time=end,
        steps=len(curves["time"]) - 1,
    )


def run_timeline(machine: Machine, steady: MachineState | None, known_notes: Sequence[str]) -> TimelineRun:
    """Follow a machine through its case's timeline. Its warnings are those that are not among the `known_notes`.

    Raises NoSolutionError or InputError where it cannot start. An interrupt ends it early, with what it has.
    """
    course = Course(machine, steady)
    recorder = _Recorder(course, known_notes)
    events = recorder.events
    duration = course.timeline.duration
    interrupted = False
    try:
        for time, instant in course.instants():
            recorder.record(time, instant)
            _LOG.info("Timeline: %s of %s", spoken_time(time), spoken_time(duration), extra={"share": time / duration})
            if events.ending:
                break
    except Stalled as error:
        if not recorder.last:
            raise
        events.stall(recorder.times[-1], recorder.last.state, error)
    except KeyboardInterrupt:
        if not recorder.moments:
            raise
        interrupted = True
        events.ending = _INTERRUPTED.format(spoken_time(recorder.times[-1]))
    if not events.ending or events.touchdown_time is not None:
        recorder.add_moment()
    if course.timeline.start == "seated" and events.lift_off_time is None and recorder.readings[0]["contact_load"]:
        events.notes.append(f"The rotor has not lifted off after {spoken_time(recorder.times[-1])}.")
    if any(load.unbalance for load in machine.case.loads.values()):
        events.notes.append(_WITHOUT_THE_ORBIT)
    curves = recorder.curves()
    notes = [events.ending] * bool(events.ending) + events.notes
    return TimelineRun(_result(recorder, curves, machine), curves, recorder.moments, notes, bool(steady), interrupted)
