"""The error motion that form errors cause, and the form errors that a wanted accuracy allows."""

import math
from typing import Any

import numpy as np

from padflex.analysis.form.error_motion import ErrorMotion
from padflex.analysis.solution import solution_of
from padflex.case import units
from padflex.case.model import Case
from padflex.case.tables.requirements import Motion as Excursion
from padflex.errors import InputError
from padflex.solvers.numerics import numerics
from padflex.studies.findings import ErrorMotions
from padflex.studies.outcome import OK, Outcome
from padflex.studies.points import Points
from padflex.studies.runner import Runner
from padflex.studies.study import Plan, Study
from padflex.studies.values import about
from padflex.surfaces import COORDINATES


def _allowed(motion: ErrorMotion, within: float) -> dict[str, Any]:
    """From peak to valley, and None where any form will do. Each face may have that wave, in the worst of phases."""
    factors = np.sum(list(motion.factors.values()), axis=0)[:3]
    factors[:2, 0] *= not motion.turns  # the first harmonic's radial motion is run-out
    worst = factors.max(axis=0)
    found: dict[str, Any] = {
        "within": within,
        "form": [within / each if each > 1e-4 else None for each in worst.tolist()],
    }
    greatest = motion.greatest.value
    return found | {"times_the_given_form": within / greatest if greatest else None}


class Motion(Plan):
    travel: str | None = None
    within: Excursion | None = None

    def _ends(self) -> tuple[float, float] | None:
        if self.travel is None:
            return None
        with about("travel"):
            ends = sorted(units.to_si(end.strip(), units.LENGTH, -100, 100) for end in self.travel.split(":"))
            if len(ends) != 2 or ends[0] == ends[1]:
                raise ValueError(f'"{self.travel}" is not a travel. Write FIRST:LAST, such as "0 mm:500 mm".')
        return ends[0], ends[1]

    @numerics()
    def run(self, case: Case, runner: Runner) -> Study:
        lacks_modes = case.runs_on_its_own_mass and not case.has_own_inertia
        ends = self._ends()
        further: dict[str, Any] = {"dynamics": {}} if lacks_modes else {}
        if ends and case.travel is None and (case.parts or not case.has_travelling_films):
            further["operation.travel"] = "0 m"
        with about("travel"):
            solved = case.with_values(further) if further else case
        result = runner.here(solved)
        motion = ErrorMotion(solution_of(result), ends)
        if ends and motion.turns:
            raise InputError(f"travel: the rotor of {case.name} turns, and has no travel. Leave it out.")
        key, kind = ("angle", units.ANGLE) if motion.turns else ("travel", units.LENGTH)
        rows = [
            (
                {key: units.Quantity.of(place, kind)},
                Outcome(OK, figures={f"error_motion.{axis}": value for axis, value in zip(COORDINATES, own)}),
            )
            for place, own in zip(motion.places[::4].tolist(), motion.curves.T[::4].tolist())
        ]

        def named(orders: Any) -> dict[str, Any]:
            return {"harmonic": orders.astype(int)} if motion.turns else {"wavelength": math.tau / orders}

        factors = {face: dict(zip(COORDINATES, own)) for face, own in motion.factors.items()}
        amplitudes = {"form": motion.amplitudes} | dict(zip(COORDINATES, np.abs(motion.harmonics)))
        findings = ErrorMotions(
            error_motion=motion.peak_to_valley,
            at=motion.tool or "origin",
            along="turn" if motion.turns else "xyz"[int(np.abs(motion.axis).argmax())],
            waves=named(motion.orders) | amplitudes,
            averaging=named(motion.factor_orders) | {"faces": factors},
        )
        if motion.turns:
            findings.run_out = motion.run_out
        else:
            findings.slope = dict(zip("xyz", motion.slopes.tolist()))
            findings.up = "xyz"[int(np.abs(motion.up).argmax())]
        wanted = case.requirements.max_error_motion.values() if case.requirements else ()
        if within := self.within or min(wanted, default=None):
            findings.allowed = _allowed(motion, within)
        if result.requirements:
            findings.missed = [name for name, check in result.requirements.items() if not check.passed]
        warnings = [each for each in (*result.warnings, *motion.warnings) if "`padflex motion`" not in each]
        if not (motion.has_forms or motion.sags):
            warnings.append(
                "No form passes over a film, so there is no error motion. Give a bearing a rotor_form_error with lobes "
                "or a table, or a rail a form_error with waves."
            )
        passed = result.passed
        if self.within:
            passed = motion.greatest.value <= self.within and passed is not False
        return Study("motion", case, Points.of(rows), findings, list(dict.fromkeys(warnings)), passed=passed)
