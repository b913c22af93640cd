"""Measurements laid over the model."""

from padflex.case.model import Case
from padflex.studies.readings import Readings
from padflex.studies.runner import Runner
from padflex.studies.study import Plan, Study, judged
from padflex.studies.timed_readings import any_experiment_of, measured_case


class Measure(Plan):
    table: Readings
    direction: str | None = None
    offset: bool = False

    def run(self, case: Case, runner: Runner) -> Study:
        plain = measured_case(runner.with_its_main_load(case), self.table)
        experiment = any_experiment_of(plain, self.table, self.direction, self.offset, runner)
        points = experiment.solved(plain, runner)[0]
        findings = experiment.compared(points)
        warnings = experiment.warnings
        if any(
            series.get("measured_stiffness", 1) * series.get("model_stiffness", 1) < 0 for series in findings["series"]
        ):
            warnings.append("The measured displacement runs against the load. Check the signs of the two columns.")
        return judged(Study("measure", case, points, findings, warnings), case, runner)
