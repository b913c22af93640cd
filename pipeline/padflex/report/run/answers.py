"""What a report says first: the verdict, and a few figures against their limits."""

from collections.abc import Iterator

from padflex.report.layout.blocks import Card, Cards, Level
from padflex.report.layout.tables import cell, error_share, unit_of
from padflex.results import Result, dotted
from padflex.results.measures import System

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
}


def spoken(path: str, value: float | None, system: System) -> str:
    return "no value" if value is None else f"{cell(path, value, system, 3)} {unit_of(path, system)}".strip()


def level_of(result: Result) -> Level:
    if result.passed is False or (result.state.dynamics and not result.state.dynamics.stable):
        return "bad"
    return "warning" if result.warnings else "good"


def verdict_of(result: Result, system: System) -> str:
    """Whatever is wrong comes first."""
    state = result.state
    sentences = ["Solved."]
    if checks := result.requirements:
        name, check = min(checks.items(), key=lambda item: item[1].margin)
        value = f"{spoken(check.figure, check.value, system)} {check.governed_by}".strip()
        governs = f"{name} governs: {value} against {spoken(check.figure, check.limit, system)}"
        governs += f", but {check.doubt.rstrip('.')}" * bool(check.doubt)
        failed = ", ".join(name for name, check in checks.items() if not check.passed)
        sentences = [f"FAIL on {failed}. {governs}." if failed else f"PASS: every requirement is met. {governs}."]
    if "min_clearance governs" not in sentences[0]:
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
        note = f"{'pass' if check.passed else 'FAIL'}: {bound} ({100 * check.margin:+.0f} %)"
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
