"""A case's requirements over all of its timeline, each at its worst moment."""

import re
from collections.abc import Iterator

import numpy as np

from padflex.analysis.timeline.run import TimelineRun
from padflex.analysis.verdict.requirements import Value, judged, values_in
from padflex.case.conditions import TIMELINE
from padflex.case.model import Case
from padflex.case.overrides import split_key
from padflex.case.tables.requirements import Requirements
from padflex.case.tables.timeline import spoken_time
from padflex.errors import InputError
from padflex.results import Check, State
from padflex.support.arrays import Floats

_STEADY_ONLY = ("min_load_capacity", "max_error_motion")


def _worst(value: Value, curves: dict[str, Floats], times: list[float]) -> Value:
    """A requirement against some curves, which are by the words that say where each holds."""
    sign = -1 if value.key.startswith("min") else 1
    where = max(curves, key=lambda name: (sign * curves[name]).max())
    step = int((sign * curves[where]).argmax())
    governed_by = f"{where} after {spoken_time(times[step])}".strip()
    return value._replace(value=float(curves[where][step]), governed_by=governed_by)


def _of_the_curves(wanted: Requirements, run: TimelineRun) -> Iterator[Value]:
    """These are known after every step."""
    curves = {path: np.array(values) for path, values in run.curves.items()}
    times = run.curves["time"]
    if wanted.min_clearance:
        gaps = {f"in {split_key(path)[1]}": own for path, own in curves.items() if path.endswith(".min_clearance")}
        yield _worst(Value("min_clearance", wanted.min_clearance, None), gaps, times)
    if wanted.max_flow:
        yield _worst(Value("max_flow", wanted.max_flow, None), {"": curves["flow"]}, times)
    if wanted.max_power:
        powers = [own for path, own in curves.items() if re.fullmatch(r"(pumping|friction)_power|.*relief_power", path)]
        yield _worst(Value("max_power", wanted.max_power, None), {"": np.sum(powers, axis=0)}, times)
    for name, limit in wanted.max_drift.items():
        drifts = {}
        for place in (path.removesuffix("drift.x") for path in curves if path.endswith("drift.x")):
            words = f"at {split_key(place)[-1].replace('tool_point', 'the tool')}" if place else "at the origin"
            drifts[words] = np.linalg.norm(
                [curves[f"{place}drift.{axis}"] for axis in ("xyz" if name == "least" else name)], axis=0
            )
        yield _worst(Value(f"max_drift.{name}", limit, None), drifts, times)


def _hold_up(case: Case, limit: float, run: TimelineRun) -> Value:
    result = run.result
    if result.hold_up_time is None and result.end_time >= (case.timeline.duration if case.timeline else 0):
        raise InputError(
            f"{case.name}: requirements.min_hold_up_time: needs a supply that fails. Add a change that lowers a pump's "
            "flow or a supply_pressure."
        )
    value = Value("min_hold_up_time", limit, result.hold_up_time)
    if result.touchdown_time is not None:
        return value._replace(governed_by=f"in {result.touchdown_bearing}")
    is_short = (result.hold_up_time or 0) < limit
    return value._replace(governed_by="or more", doubt="the timeline ends sooner. Lengthen it." * is_short)


def checks_over_time(
    case: Case, steady: dict[str, Check], run: TimelineRun, rigid: State | None, notes: list[str]
) -> dict[str, Check]:
    """The worst of each requirement's `steady` check and of those in time. `notes` takes the warnings.

    A run that ends early proves nothing of the rest, unless it ends in the touchdown that `min_hold_up_time` waits for.
    """
    assert case.requirements and case.timeline
    wanted = case.requirements
    in_time = list(_of_the_curves(wanted, run))
    for moment in run.moments:
        own = wanted if moment.figures.dynamics else wanted.model_copy(update={"min_damping_ratio": None})
        for value in values_in(case.model_copy(update={"requirements": own}), moment.figures, rigid):
            if value.value is not None or value.key != "max_temperature_rise":  # there is none while nothing flows
                in_time.append(
                    value._replace(governed_by=f"{value.governed_by} after {spoken_time(moment.time)}".strip())
                )
    found = dict(steady)
    for name, check in (item for value in in_time for item in judged([value]).items()):
        if name not in found or check.margin < found[name].margin - 1e-6:
            found[name] = check.model_copy(update={"condition": TIMELINE})

    result = run.result
    is_awaited = wanted.min_hold_up_time and result.touchdown_time is not None and not result.seized
    doubt = ""
    if result.end_time < case.timeline.duration * (1 - 1e-9) and not is_awaited:
        doubt = f"the timeline ends early, after {spoken_time(result.end_time)}."
    elif not run.has_steady_state:
        doubt = "the machine has no steady state."
    for key in (key for key in _STEADY_ONLY if getattr(wanted, key)):
        notes.append(f"requirements.{key} is judged in the steady state alone, and not over the timeline.")
        if not run.has_steady_state:
            limit = max(getattr(wanted, key).values())
            found |= judged([Value(key, limit, None, doubt="the machine has no steady state.")])
    for name, check in found.items() if doubt else ():
        if check.passed:
            found[name] = check.model_copy(
                update={"passed": False, "margin": -1.0, "doubt": doubt, "condition": TIMELINE}
            )
    held_up = judged([_hold_up(case, wanted.min_hold_up_time, run)] if wanted.min_hold_up_time else [])
    return found | {name: check.model_copy(update={"condition": TIMELINE}) for name, check in held_up.items()}
