"""A study's rows as columns."""

from padflex.report.layout.sheets import Column
from padflex.results import difference_measure, measure_of
from padflex.results.measures import Measure, System, measure_like
from padflex.studies.points import Input, Points
from padflex.support.arrays import Floats

_FIRST = ("flow", "min_clearance", "stiffness.xx", "stiffness.yy", "stiffness.zz", "temperature_rise", "total_power")


def shown_input(given: Input, system: System) -> tuple[str, Floats]:
    """The unit and the values: in the user's own unit, unless US units are asked for."""
    if given.unit is None:
        return "", given.values
    if system == "us" and (measure := measure_like(given.key, given.unit.text)):
        return measure.us, measure.shown(given.values, system)
    return given.unit.text, given.unit.number(given.values)


def _titled(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def figure_measure(path: str) -> Measure:
    """A residual and an offset are differences, in which a temperature's scale has no zero."""
    return difference_measure(path) if path.startswith(("residual.", "offset.")) else measure_of(path)


def columns_of(points: Points, system: System) -> list[Column]:
    """What was varied, the status, the main figures, then all the others."""
    columns: list[Column] = []
    for key, given in points.inputs.items():
        unit, values = shown_input(given, system)
        columns.append((_titled(key, unit), values))
    columns.append(("status", points.statuses))
    if "passed" in points.figures:
        columns.append(("requirements", ["pass" if value == 1 else "fail" for value in points["passed"]]))

    at_main = [f"{points.main_load}.{figure}.{axis}" for figure in ("stiffness", "displacement") for axis in "xyz"]
    first = [*_FIRST[:2], *at_main, *_FIRST[2:]]

    def place(path: str) -> tuple[int, int, bool]:
        state, _, rest = path.partition(".")
        return (bool(rest), first.index(rest) if rest in first else len(first), state != "coupled")

    for path in sorted(points.figures.keys() - {"passed"}, key=lambda path: (place(path), path)):
        measure = figure_measure(path)
        columns.append((_titled(path, measure.unit(system)), measure.shown(points.figures[path], system)))
    return [*columns, ("message", points.messages), ("warnings", [" ".join(each) for each in points.warnings])]
