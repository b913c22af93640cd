"""How fine the meshes are, and how accurate the figures must be."""

import re
from dataclasses import dataclass
from typing import Any

from padflex.errors import InputError, suggest

FINENESS = {"coarse": 0.7, "normal": 1.0, "fine": 1.5, "extra-fine": 2.25}

# Elements at corners and support edges shrink with the square of the fineness, so this step halves them and more.
CHECK_STEP = 1.5

USUAL_ACCURACY = 0.01
TARGETS = {"flow": 1, "gap": 1, "stiffness": 1, "deflection": 2, "stress": 5, "temperature": 5}  # times the accuracy

HotSpot = tuple[str, float, float, float, float]  # a part, a point of its mesh, and the size of the elements there


@dataclass(frozen=True)
class Resolution:
    film: float  # the fineness of the films' meshes
    solid: float  # that of the parts' meshes, their harmonics and the splines on their faces
    hot_spots: tuple[HotSpot, ...] = ()

    @classmethod
    def of(cls, mesh: str) -> "Resolution":
        return cls(fineness_of(mesh), fineness_of(mesh))

    @classmethod
    def unpacked(cls, plain: Any) -> "Resolution":
        """From its fields as JSON has them."""
        return cls(plain[0], plain[1], tuple(map(tuple, plain[2])))

    @property
    def is_refined(self) -> bool:
        """Whether any of its meshes is finer than the normal one."""
        return max(self.film, self.solid) > FINENESS["normal"] or bool(self.hot_spots)

    def finer(self, step: float) -> "Resolution":
        spots = tuple((*spot[:4], spot[4] / step) for spot in self.hot_spots)
        return Resolution(step * self.film, step * self.solid, spots)


def fineness_of(mesh: str) -> float:
    if mesh not in FINENESS:
        raise InputError(f'mesh: "{mesh}" is not a mesh level. {suggest(str(mesh), FINENESS)}')
    return FINENESS[mesh]


def accuracy_of(given: float | str | None) -> float:
    """As a share. A bare number above 0.05 is refused, since it may well mean per cent."""
    if given is None:
        return USUAL_ACCURACY
    found = re.fullmatch(r"\s*((?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)\s*(%?)\s*", str(given))
    share = float(found[1]) / (100 if found[2] else 1) if found else 0.0
    if not found or not 1e-5 <= share <= (0.5 if found[2] else 0.05):
        raise InputError(f'accuracy: "{given}" must be from 0.001 % to 50 %. Write "0.5 %", for example, or 0.005.')
    return share
