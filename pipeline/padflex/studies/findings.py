"""What each kind of study concludes. All values are SI, and each record is a dict too, as study.json holds it."""

from typing import Any, Literal

from padflex.support.arrays import Floats
from padflex.support.records import DictRecord

ByPath = dict[str, Any]  # figures by their dotted paths, such as "coupled.flow"


class Findings(DictRecord):
    """What any study may conclude."""

    missed: list[str] | None = None  # the requirements that the case fails at its own operating point


class Comparison(Findings):
    """The findings of `compare`."""

    materials: list[str]  # in the order of the rows


class Grid(Findings):
    """The findings of `sweep`."""

    axes: list[str]  # the keys whose values make a full grid
    passing: list[int] | None = None  # the rows, from 0, that meet all the requirements
    best: int | None = None  # the row whose least margin is greatest; without requirements, the stiffest


class Capacities(Findings):
    """The findings of `load_curve`."""

    load_capacity: dict[str, dict[str, float]]  # the load at touchdown by direction, "rigid" and "coupled"


class Sizing(Findings):
    """The findings of `size`."""

    goal: Literal["pressure", "stiffness"]
    bearings: dict[str, dict[str, Any]]  # each bearing's restrictor, as it was sized
    figures: ByPath  # of the sized case


class Spread(Findings):
    """The findings of `tolerance`."""

    seed: int
    inputs: dict[str, str]  # the distribution of each scattered input
    tolerances: dict[str, dict[str, Any]]  # the shape, middle and size of each key's scatter
    figures: dict[str, dict[str, Any]]  # the statistics of each figure, and the inputs that move it
    share: float | None = None  # of the builds that meet all the requirements
    share_interval: list[float] | None = None  # that share's 95 % confidence interval
    shares: dict[str, float] | None = None  # of the builds that meet each requirement
    tighten: dict[str, str] | None = None  # where too few builds pass: the tolerances with which enough would
    checked_builds: int | None = None  # how many of the worst builds were solved with those, and passed


class FailureRanking(Findings):
    """The findings of `failures`."""

    failures: list[dict[str, Any]]  # by rising gap: each one's `min_clearance`, its `gauge`, and those that are `alike`
    figures: ByPath  # with no failure


class Optimum(Findings):
    """The findings of `optimize`."""

    objectives: dict[str, str]  # "minimize" or "maximize", by figure
    front: list[dict[str, Any]] | None = None  # with two objectives: the designs that no other beats in both
    winners: list[dict[str, Any]]  # the best design of each choice, with the best of all first
    figures: ByPath  # of the best design
    finer_figures: ByPath  # the same on a finer mesh


class Agreement(Findings):
    """The findings of `measure`."""

    direction: str  # of the measured load
    offset: bool  # whether a constant was taken out of each series of displacements
    residuals: dict[str, dict[str, float]]  # the count, mean, rms and largest of measured less computed, by figure
    series: list[dict[str, Any]]  # each run of loads, with its measured and its computed stiffness


class Calibration(Agreement):
    """The findings of `calibrate`: those of `measure` after the fit, and the fit itself."""

    before: dict[str, dict[str, float]]  # the residuals before the fit
    correlation: Floats  # between the fitted inputs
    inputs: dict[str, dict[str, Any]]  # each one's start, value and 95 % confidence interval


class Corrections(Findings):
    """The findings of `correct`."""

    shape: str
    objective: str
    bearings: dict[str, dict[str, Any]]  # what to remove from each face, and the gap's unevenness before and after
    figures: dict[str, ByPath]  # "before", "after", "rigid", and "size_alone" for a plain change of clearance
    won_back: dict[str, float]  # the share of each figure's loss to deflection that the correction recovers


class ErrorMotions(Findings):
    """The findings of `motion`."""

    error_motion: dict[str, float]  # from peak to valley, by coordinate
    at: str  # the place where it is read
    along: str  # "turn", or the axis of travel
    waves: dict[str, Any]  # the amplitudes of the form and of each coordinate, by harmonic or wavelength
    averaging: dict[str, Any]  # the motion for a wave of unit size on each face
    run_out: dict[str, float] | None = None  # of a shaft: the motion with its first harmonic
    slope: dict[str, float] | None = None  # of a slide: that of the line that fits its path
    up: str | None = None  # of a slide: the axis about which it yaws
    allowed: dict[str, Any] | None = None  # the form errors that give the motion `within`
