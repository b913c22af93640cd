"""Every comparison with a closed form, a paper or a measurement, recomputed."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import chain
from typing import Any

import loky

from padflex.analysis.solve import SHARED_PARTS
from padflex.errors import InputError, PadflexError
from padflex.studies.workers.local import Job, LocalWorkers, WorkerDied
from padflex.support.arguments import Expected, takes
from padflex.support.memory import release_memory
from padflex.support.processes import survive_broken_pipes
from padflex.validation import (
    closed_forms,
    design,
    experiments,
    faraci,
    gas,
    heat,
    joints,
    outlines,
    porous_pad,
    rigs,
    rotors,
    rupture,
    solids,
    turbulence,
    zhao,
)
from padflex.validation.comparison import Comparison

__all__ = ["validate"]

GROUPS: dict[str, tuple[str, Callable[[], Iterator[Comparison]]]] = {
    "films": ("Liquid films", closed_forms.films),
    "dynamics": ("Cavitation and dynamics", closed_forms.dynamics),
    "rupture": ("Rupture that conserves oil", lambda: chain(rupture.pocket_slider(), rupture.lund_and_thomsen())),
    "outlines": (
        "Cones, membranes and a porous strip",
        lambda: chain(outlines.conical_pad(), outlines.membrane(), outlines.porous_strip()),
    ),
    "turbulence": ("Turbulence", turbulence.plane_flows),
    "solids": ("Elastic parts", solids.elasticity),
    "joints": ("Joints", lambda: chain(joints.punch(), joints.bolt())),
    "rotor": ("Flexible rotor", rotors.friswell),
    "heat": ("Heat and growth", lambda: chain(solids.growth(), heat.nafems())),
    "gas": ("Gas bearings", gas.computed),
    "compensator": ("Kodnyanko's compensator", design.compensator),
    "sizing": ("Sizing", design.sizing),
    "deflections": ("Published finite-element deflections", lambda: chain(faraci.deflections(), zhao.deflections())),
    "faraci": ("Faraci's tables", faraci.tables),
    "zhao": ("Zhao's tables", zhao.tables),
    "ferron-measured": ("Ferron's journal and its bush", heat.ferron),
    "gas-measured": ("Belforte's gas thrust bearing", gas.measured),
    "porous-measured": ("Miettinen's porous air pad", porous_pad.measured),
    "faraci-measured": ("Faraci's grinder spindle", experiments.faraci),
    "zhao-measured": ("Zhao's spindle", experiments.zhao),
    "faraci-rig-measured": ("Faraci's rig, with its shaft and studs", rigs.faraci),
    "zhao-rig-measured": ("Zhao's rig, as it was loaded and gauged", rigs.zhao),
}
_REPLAYS = ("faraci", "zhao")
_GROUPS_AT_ONCE = 2  # more would save little, since one takes a quarter of all the time, and each needs its memory


@takes(groups=Expected((Iterable,), "a name or a list of names"))
def validate(groups: Iterable[str] | None = None) -> list[dict[str, Any]]:
    """Compare padflex with closed forms, published results and measurements.

    Parameters
    ----------
    groups
        The names of some groups, as the manual's validation page has them. By default all run, on two cores.

    Returns
    -------
    list of dict
        One for each comparison. `passed` is None where a difference is stated and not held to a tolerance. `replay`
        marks the rows that recompute a paper's spreadsheet, and so do not test the solver.

    Examples
    --------
    >>> all(row["passed"] for row in padflex.validate("outlines"))
    True
    """
    chosen = list(GROUPS if groups is None else [groups] if isinstance(groups, str) else groups)
    for name in chosen:
        if name not in GROUPS:
            raise InputError(f'There is no group "{name}". Choose from: {", ".join(GROUPS)}.')
    jobs = [{"group": name} for name in chosen]
    replies = _side_by_side(jobs) if len(jobs) > 1 and loky.cpu_count() > 1 else map(_compared, jobs)
    return [row for reply in replies for row in reply["rows"]]


def _side_by_side(jobs: list[Job]) -> list[Job]:
    survive_broken_pipes()
    with closing(LocalWorkers(_GROUPS_AT_ONCE, _compared)) as workers:
        try:
            return list(workers.each(workers.run, jobs))
        except WorkerDied:
            raise PadflexError("A comparison ended its worker, by a crash or for lack of memory.") from None


def _compared(job: Job) -> Job:
    """The `rows` of one `group`. Its parts are then given up, since no other group has them."""
    name = job["group"]
    title, comparisons = GROUPS[name]
    of_the_group = {
        "group": name,
        "title": title,
        "against": "experiment" if name.endswith("measured") else "theory",
        "replay": name in _REPLAYS,
    }
    rows = [of_the_group | each.as_row() for each in comparisons()]
    SHARED_PARTS.clear()
    release_memory()
    return {"rows": rows}
