"""The compensator, and the sizing of restrictors."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from padflex.analysis.solve import solve
from padflex.api import size
from padflex.case.bearings.compensator import Compensator
from padflex.film.compensator import Sleeve
from padflex.validation.comparison import Comparison, as_printed, case_of, example, thrust_pair, within

_RATIO = "The worked example follows from a pressure ratio of 0.30, and not from the 0.37 of the paper's figures."


def compensator() -> Iterator[Comparison]:
    case = example("compensator")
    bearing = case.bearings["main"]
    assert isinstance(bearing, Compensator)
    sleeve = Sleeve.of(bearing)
    yield as_printed(
        "Kodnyanko",
        "Dimensionless compliance K0 of the sleeve on a rigid spring",
        "0.79",
        1 / sleeve.slope(0.0),
        note=_RATIO,
    )
    yield within(
        0.01,
        "Kodnyanko",
        "Dimensionless compliance Ks0 of the spring that cancels the film's",
        3,
        sleeve.cancelling_spring(),
        note=_RATIO,
    )
    yield as_printed(
        "Kodnyanko", "Sleeve's move against 5 kN", "80", 1e6 * solve(case).state.displacement.y, "µm", _RATIO
    )
    yield as_printed(
        "Kodnyanko",
        "Dimensionless compliance Ks of the spring that gives -2.5 in all",
        "12.5",
        sleeve.cancelling_spring(2.5),
        note=_RATIO,
    )
    ratios = np.arange(0.2, 0.5, 0.005)
    ranges = [replace(sleeve, ratio=ratio).steady_range(-0.4) for ratio in ratios.tolist()]
    claim = "The claim holds in part: at a compliance of -0.4, 0.37 has the stated range, but less has a wider one."
    best = int(np.argmax(ranges))
    own = replace(sleeve, ratio=0.37).steady_range(-0.4)
    yield Comparison(
        "Kodnyanko",
        "Share of the largest load up to which a pressure ratio of 0.37 keeps the compliance within 5 %",
        0.48,
        own,
        "",
        0.02,
        claim,
    )
    yield Comparison(
        "Kodnyanko",
        f"Pressure ratio that keeps the compliance within 5 % furthest: to {ranges[best]:.2f} of the largest load",
        0.37,
        ratios[best],
        "",
        None,
        claim,
    )


def sizing() -> Iterator[Comparison]:
    for kind, best in (("capillary", 0.5), ("orifice", 2 - math.sqrt(2))):
        found = size(case_of(thrust_pair(kind, 0.2)), workers=1, progress=False).findings["bearings"]["up"]
        yield Comparison(
            "Kashchenevsky",
            f"Stiffest pressure ratio of a thrust pair, {kind}",
            best,
            found["pressure_ratio"],
            "",
            1e-4,
        )
