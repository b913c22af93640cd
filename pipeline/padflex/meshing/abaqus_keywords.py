"""The lines of an Abaqus input file as keywords, and which of those have no bearing on a part's stiffness."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# Abaqus ignores blanks in a keyword, so these have none.
HARMLESS = frozenset(
    """
    heading preprint physicalconstants restart output nodeoutput elementoutput contactoutput energyoutput
    integratedoutput nodeprint elprint nodefile elfile energyprint energyfile fileformat print monitor timepoints
    contactprint contactfile sectionprint
    static frequency buckle dynamic visco heattransfer coupledtemperature-displacement steadystatedynamics modaldynamic
    modaldamping selecteigenmodes controls solvercontrols sectioncontrols hourglassstiffness bulkviscosity
    amplitude cload dload dsload temperature cflux dflux dsflux film sfilm cfilm radiate sradiate loadcase endloadcase
    density expansion conductivity specificheat damping plastic creep depvar
    mass rotaryinertia nonstructuralmass heatcap orientation transform surfacesection
    surfaceinteraction surfacebehavior friction gapconductance
    """.split()  # noqa: SIM905
)


class Keyword(NamedTuple):
    name: str  # in lower case, without blanks
    written: str  # for messages
    options: dict[str, str]
    rows: list[list[str]]  # in lower case


def _fields(line: str) -> list[str]:
    fields = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(",")
    return [field.strip().replace('"', "") for field in fields]


def keywords(text: str) -> Iterator[Keyword]:
    """A keyword's line goes on after a last comma, if options follow. A data line's last comma means nothing."""
    lines = "\n".join(line for line in map(str.strip, text.lower().split("\n")) if line and not line.startswith("**"))
    for chunk in f"\n{lines}".split("\n*")[1:]:
        head, *rows = chunk.split("\n")
        while head.endswith(",") and rows and re.match(r"[a-z][a-z ]*=|(generate|internal|unsorted)\s*(,|$)", rows[0]):
            head += rows.pop(0)
        name, *options = _fields(head)
        pairs = (option.partition("=") for option in options if option)
        yield Keyword(
            name.replace(" ", ""),
            f"*{name.upper()}",
            {key.replace(" ", ""): value.strip() for key, _, value in pairs},
            [_fields(row.rstrip(",")) for row in rows],
        )
