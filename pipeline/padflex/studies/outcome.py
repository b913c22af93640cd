"""What became of one point of a study."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

from padflex.errors import InputError, NoSolutionError, suggest

OK = "ok"
NO_SOLUTION = "no solution"
BAD_INPUT = "bad input"
FAILED = "failed"


def full_path(name: str, paths: Collection[str]) -> str:
    """A figure without "rigid." or "coupled." is that of the coupled state, or the rigid one if there is no other."""
    return name if name in paths else f"{'coupled' if 'coupled.residual' in paths else 'rigid'}.{name}"


def known_path(name: str, paths: Collection[str]) -> str:
    if (path := full_path(name, paths)) not in paths:
        short = sorted({each.removeprefix("coupled.").removeprefix("rigid.") for each in paths})
        hint = suggest(name, short)
        if name == "total_mass":
            hint = "It needs parts whose materials have a density."
        elif hint.startswith("Choose"):
            hint = (
                f"Choose from: {', '.join(each for each in short if '.' not in each)}, or a path such as stiffness.yy."
            )
        raise InputError(f'"{name}" is not a figure of this case\'s result. {hint}')
    return path


@dataclass(frozen=True)
class Outcome:
    status: str
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)  # SI, by dotted path
    touches: str = ""  # the bearing whose touchdown leaves it without a solution

    def __getitem__(self, name: str) -> float:
        """NaN where the point has no such figure."""
        return self.figures.get(full_path(name, self.figures), math.nan)

    @property
    def missed(self) -> list[str]:
        """The requirements that it fails."""
        marks = (path for path, value in self.figures.items() if path.endswith(".passed") and not value)
        return [path.removeprefix("requirements.").removesuffix(".passed") for path in marks]

    def solved(self, context: str = "") -> "Outcome":
        """Itself, for a point without which a study cannot go on; or the error that it met."""
        if self.status != OK:
            raise (InputError if self.status == BAD_INPUT else NoSolutionError)(f"{context} {self.message}".strip())
        return self
