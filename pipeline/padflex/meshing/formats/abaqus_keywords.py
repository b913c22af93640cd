"""The lines of an Abaqus input file as keywords, and which of those have no bearing on a part's stiffness."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from padflex.meshing.formats.source import unreadable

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

# The parameters of the keywords that are read. Any other could change what the keyword's lines mean.
_PARAMETERS = {
    "system": "",
    "node": "nset system input",
    "element": "type elset input",
    "nset": "nset elset generate instance internal unsorted",
    "elset": "elset generate instance internal unsorted",
    "surface": "name type combine crop trim internal",
    "material": "name rtol sratefactor strainrateregularization",
    "elastic": "type dependencies moduli",
    "solidsection": "elset material composite controls orientation refnode stackdirection",
    "boundary": "op type amplitude name regiontype real imaginary fixed user submodel loadcase step inc scale input",
    "tie": "name type adjust positiontolerance norotation nothickness constraintratio cyclicsymmetry tiednset",
    "coupling": "constraintname refnode surface influenceradius orientation",
    "kinematic": "alpha",
    "rigidbody": "refnode rotnode nset pinnset tienset elset analyticalsurface position isothermal",
    "part": "name",
    "instance": "name part",
}


class Keyword(NamedTuple):
    name: str  # in lower case, without blanks
    written: str  # for messages
    options: dict[str, str]
    rows: list[list[str]]  # in lower case


def _fields(line: str) -> list[str]:
    fields = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(",")
    return [field.strip().replace('"', "") for field in fields]


def _in_full(parameter: str, keyword: str) -> str:
    """Abaqus takes any start of a parameter's name that no other shares: GEN for GENERATE."""
    if (listed := _PARAMETERS.get(keyword.replace(" ", ""))) is None or parameter in listed.split():
        return parameter
    if len(meant := [known for known in listed.split() if known.startswith(parameter)]) != 1:
        raise unreadable(
            f"has *{keyword.upper()} with the parameter {parameter.upper()[:40]}, which is not read and could change "
            "its meaning. Write it in full, or remove it."
        )
    return meant[0]


def keywords(text: str) -> Iterator[Keyword]:
    """A keyword's line goes on after a last comma, if options follow. A data line's last comma means nothing."""
    lines = "\n".join(line for line in map(str.strip, text.lower().split("\n")) if line and not line.startswith("**"))
    for chunk in f"\n{lines}".split("\n*")[1:]:
        head, *rows = chunk.split("\n")
        while (
            head.endswith(",") and rows and re.match(r"[a-z][a-z ]*=|(gen(erate)?|internal|unsorted)\s*(,|$)", rows[0])
        ):
            head += rows.pop(0)
        name, *options = _fields(head)
        pairs = (option.partition("=") for option in options if option)
        yield Keyword(
            name.replace(" ", ""),
            f"*{name.upper()}",
            {_in_full(key.replace(" ", ""), name): value.strip() for key, _, value in pairs},
            [_fields(row.rstrip(",")) for row in rows],
        )
