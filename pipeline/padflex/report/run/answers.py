"""What a report says first: the verdict, and a few figures against their limits."""

from collections.abc import Iterator

from padflex.case.conditions import AS_WRITTEN, TIMELINE
from padflex.case.tables.timeline import spoken_time
from padflex.report.layout.blocks import Card, Cards, Level
from padflex.report.layout.tables import cell, error_share, unit_of
from padflex.results import Check, Remedy, Result, TimelineResult, dotted
from padflex.results.measures import System, typeset
from padflex.results.records import COMFORTABLE
from padflex.support.words import joined

MOST_CARDS = 6
_REQUIRED = {
    "min_clearance": "Least gap",
    "min_stiffness": "Stiffness",
    "min_stiffness_share": "Share of the rigid stiffness",
    "min_load_capacity": "Load capacity",
    "max_flow": "Flow",
    "max_power": "Power",
    "max_temperature_rise": "Temperature rise",
    "max_stress": "Stress",
    "min_safety_factor": "Safety factor",
    "max_error_motion": "Error motion",
    "min_damping_ratio": "Damping ratio",
    "max_drift": "Drift",
    "min_hold_up_time": "Hold-up time",
}


def spoken(path: str, value: float | None, system: System) -> str:
    return "no value" if value is None else f"{cell(path, value, system, 3)} {unit_of(path, system)}".strip()


def _unstable_conditions(result: Result) -> list[str]:
    states = (result.conditions or {}).items()
    return [f'"{name}"' for name, state in states if state and state.dynamics and not state.dynamics.stable]


def level_of(result: Result) -> Level:
    is_unstable = (result.state.dynamics and not result.state.dynamics.stable) or _unstable_conditions(result)
    if result.passed is False or is_unstable or (result.timeline and result.timeline.seized):
        return "bad"
    return "warning" if result.warnings else "good"


def _where(check: Check) -> str:
    """The condition that governs a check, where there are several. The timeline's checks give their time."""
    if not check.margins or check.condition == TIMELINE:
        return ""
    return f" {AS_WRITTEN}" if check.condition == AS_WRITTEN else f' in condition "{check.condition}"'


def requirements_verdict(result: Result, system: System) -> str:
    conditions = result.conditions or {}
    if unsolved := [f'"{name}"' for name, state in conditions.items() if state is None]:
        return f"FAIL: there is no solution in condition {joined(unsolved)}."
    in_all = " in every condition" * bool(conditions)
    if not (checks := result.requirements):
        return f"Solved{in_all}."
    name, check = min(checks.items(), key=lambda item: item[1].margin)
    value = f"{spoken(check.figure, check.value, system)} {check.governed_by}".strip()
    governs = f"{name} governs{_where(check)}: {value} against {spoken(check.figure, check.limit, system)}"
    governs += f", but {check.doubt.rstrip('.')}" * bool(check.doubt)
    failed = ", ".join(name for name, check in checks.items() if not check.passed)
    return f"FAIL on {failed}. {governs}." if failed else f"PASS: every requirement is met{in_all}. {governs}."


def change_words(remedy: Remedy) -> str:
    return typeset(remedy.change) + f" (but then {joined(remedy.breaks)} fails)" * bool(remedy.breaks)


def advised(result: Result) -> dict[str, Check]:
    """The checks that have remedies, with the worst first. Those that share theirs stand once, by all names."""
    checks = sorted((result.requirements or {}).items(), key=lambda item: item[1].margin)
    found: dict[str, Check] = {}
    for _, check in checks:
        if check.remedies:
            found.setdefault(joined([name for name, other in checks if other.remedies == check.remedies]), check)
    return found


def goal_of(names: str, check: Check) -> str:
    """What the remedies of a check do, in words that follow "To"."""
    return f"give {names} {COMFORTABLE:.0%} to spare" if check.passed else f"meet {names}"


def advice_of(result: Result) -> Iterator[str]:
    """What to change, in a sentence or two for each requirement."""
    for names, check in advised(result).items():
        goal = goal_of(names, check)
        if changes := [change_words(remedy) for remedy in check.remedies if remedy.set]:
            yield f"To {goal}: {'; or '.join(changes)}."
        else:
            inputs = joined([remedy.input for remedy in check.remedies])
            yield f"No input alone was found to {goal}. It moves most with {inputs}."


def _in_time(timeline: TimelineResult, system: System) -> str:
    """What happens in a timeline, in a sentence."""
    events = []
    if timeline.lift_off_time is not None:
        events.append(f"the rotor lifts off after {spoken_time(timeline.lift_off_time)}")
    if timeline.touchdown_time is not None:
        how = "SEIZES" if timeline.seized else "touches down"
        events.append(f'bearing "{timeline.touchdown_bearing}" {how} after {spoken_time(timeline.touchdown_time)}')
    if not events:
        events.append(f"the least gap is {spoken('min_clearance', timeline.min_clearance, system)}")
        events.append(f"the greatest drift is {spoken('drift.x', timeline.max_drift, system)}")
    return f"Over {spoken_time(timeline.end_time)}, {' and '.join(events)}."


def verdict_of(result: Result, system: System) -> str:
    """Whatever is wrong comes first."""
    state = result.state
    sentences = [requirements_verdict(result, system)]
    if result.timeline:
        sentences.append(_in_time(result.timeline, system))
    elif "min_clearance governs" not in sentences[0] and not result.conditions:
        sentences.append(f"The least gap is {spoken('min_clearance', state.min_clearance, system)}.")
    if (dynamics := state.dynamics) and dynamics.stable:
        sentences.append(f"The rotor is stable{', with no pneumatic hammer' * (dynamics.pneumatic_hammer is False)}.")
    elif dynamics:
        mode = min(dynamics.modes, key=lambda each: each.damping_ratio, default=None)
        cause = ", by pneumatic hammer" * bool(dynamics.pneumatic_hammer)
        cause += (
            f": its mode at {mode.frequency:.4g} Hz grows"
            if mode and mode.damping_ratio < 0
            else ": a small motion grows"
        )
        sentences = [f"The rotor is UNSTABLE{cause}.", *(each for each in sentences if each != "Solved.")]
    if unstable := _unstable_conditions(result):
        sentences.insert(0, f"The rotor is UNSTABLE in condition {joined(unstable)}.")
    if result.rigid and result.coupled and state.parts:
        pairs = {
            "flow": (result.rigid.flow, state.flow),
            "the least stiffness": (result.rigid.least_stiffness or 0.0, state.least_stiffness or 0.0),
        }
        changes = [f"{name} by {100 * (new / old - 1):+.1f} %" for name, (old, new) in pairs.items() if old > 0]
        sentences += [f"Against rigid parts, deflection changes {' and '.join(changes)}."] * bool(changes)
    return " ".join(sentences)


def _free_figures(result: Result) -> Iterator[tuple[str, str, float | None]]:
    """The label, the path and the value."""
    state = result.state
    if timeline := result.timeline:
        yield "Touchdown after", "timeline.touchdown_time", timeline.touchdown_time
        yield "Lift-off after", "timeline.lift_off_time", timeline.lift_off_time
        yield "Least gap", "timeline.min_clearance", timeline.min_clearance
        yield "Drift", "timeline.max_drift", timeline.max_drift
    else:
        yield "Least gap", "min_clearance", state.min_clearance
    yield "Stiffness", "least_stiffness", state.least_stiffness
    yield "Flow", "flow", state.flow
    if result.coupled and state.parts:
        name = max(state.parts, key=lambda name: state.parts[name].max_deflection)
        yield f"Deflection of {name}", f"{dotted('parts', name)}.max_deflection", state.parts[name].max_deflection
    yield "Temperature rise", "temperature_rise", state.temperature_rise
    yield "Power", "total_power", state.total_power


def cards_of(result: Result, system: System) -> Cards:
    """The requirements, with the tightest first, and then the usual figures."""
    cards = []
    final = "coupled" if result.coupled else "rigid"
    errors = {label: (result.mesh_error or {}).get(f"{final}.{path}") for label, path, _ in _free_figures(result)}
    for name, check in sorted((result.requirements or {}).items(), key=lambda item: item[1].margin):
        key, _, which = name.partition(" ")
        bound = f"{'at least' if key.startswith('min') else 'at most'} {spoken(check.figure, check.limit, system)}"
        note = f"{'pass' if check.passed else 'FAIL'}: {bound} ({100 * check.margin:+.0f} %){_where(check)}"
        cards.append(
            Card(
                f"{_REQUIRED.get(key, key)} {which}".strip(),
                spoken(check.figure, check.value, system),
                note,
                check.passed,
            )
        )
    for label, path, value in _free_figures(result):
        if value is not None and len(cards) < MOST_CARDS and not any(card.label == label for card in cards):
            error = error_share(errors[label], value)
            cards.append(Card(label, spoken(path, value, system), f"mesh error {error}" * bool(error)))
    return Cards(cards)
