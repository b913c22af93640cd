"""A rotor's modes and critical speeds, against its running speed."""

import math

from padflex.report.layout.blocks import Block, Section, Table
from padflex.report.run.answers import spoken
from padflex.results import Result
from padflex.results.measures import System, number
from padflex.support.words import joined


def _running_speed(result: Result) -> float:
    return abs(result.case["operation"]["speed"])


def _against_running(speed: float, result: Result, system: System) -> str:
    running = _running_speed(result)
    return spoken("speed", speed, system) + (
        f" ({number(speed / running, 2)} times the running speed)" if running else ""
    )


def resonance_words(result: Result, system: System) -> list[str]:
    """Nothing, or a sentence. Only a run-up finds critical speeds, since the modes move with the speed."""
    if not (dynamics := result.state.dynamics):
        return []
    if dynamics.critical_speeds:
        speeds = dict.fromkeys(_against_running(speed, result, system) for speed in dynamics.critical_speeds)
        return [f"Critical speed{'s' * (len(speeds) > 1)}: {joined(list(speeds))}."]
    words = ""
    if dynamics.critical_speeds is not None:
        top = abs((result.curves or {})["speed"]["speed"][-1])
        words = f"No critical speed up to {spoken('speed', top, system)}. "
    running = _running_speed(result)
    ringing = [mode for mode in dynamics.modes if (mode.is_driven_by_unbalance if running else not mode.creeps)]
    if not ringing:
        return [f"{words}The films damp every mode{' that an unbalance drives' * bool(running)}: none resonates."]
    lowest = ringing[0]
    words += f"The lowest {'resonance' if running else 'mode'} is at {number(lowest.frequency, 3)} Hz"
    words += f", or {_against_running(math.tau * lowest.frequency, result, system)}" * bool(running)
    return [f"{words}, with a damping ratio of {number(lowest.damping_ratio, 2)}."]


def modes_section(result: Result, system: System) -> Section:
    """Motions that only creep are counted, and not listed."""
    modes = result.state.dynamics.modes if result.state.dynamics else []
    running = _running_speed(result)
    rows = [
        [
            mode.motion + f", {mode.whirl}" * bool(mode.whirl),
            number(mode.frequency),
            number(mode.damping_ratio, 3),
            *([number(math.tau * mode.frequency / running, 3)] if running else []),
        ]
        for mode in modes
        if not mode.creeps
    ]
    header = ["Motion", "Frequency [Hz]", "Damping ratio", *["Times the running speed"] * bool(running)]
    blocks: list[Block] = [*resonance_words(result, system), *[Table(header, rows)] * bool(rows)]
    if creeping := len(modes) - len(rows):
        blocks.append(
            f"In {creeping} further motion{'s' * (creeping > 1)} the rotor only creeps back, and does not swing."
        )
    return Section("Modes", blocks, printed=True)
