"""The limits of bores and shafts by ISO 286, for the grades and the clearance fits that a bearing may have.

The figures are those of ISO 286-1's tables of standard tolerances and of fundamental deviations, up to 500 mm.
"""

import bisect
import re
from typing import NamedTuple

# Each range of sizes reaches up to one of these millimetres, and includes it.
_SIZES = (3, 6, 10, 18, 30, 50, 80, 120, 180, 250, 315, 400, 500)
_TOLERANCES = {  # micrometres, by the grade
    1: (0.8, 1, 1, 1.2, 1.5, 1.5, 2, 2.5, 3.5, 4.5, 6, 7, 8),
    2: (1.2, 1.5, 1.5, 2, 2.5, 2.5, 3, 4, 5, 7, 8, 9, 10),
    3: (2, 2.5, 2.5, 3, 4, 4, 5, 6, 8, 10, 12, 13, 15),
    4: (3, 4, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20),
    5: (4, 5, 6, 8, 9, 11, 13, 15, 18, 20, 23, 25, 27),
    6: (6, 8, 9, 11, 13, 16, 19, 22, 25, 29, 32, 36, 40),
    7: (10, 12, 15, 18, 21, 25, 30, 35, 40, 46, 52, 57, 63),
    8: (14, 18, 22, 27, 33, 39, 46, 54, 63, 72, 81, 89, 97),
    9: (25, 30, 36, 43, 52, 62, 74, 87, 100, 115, 130, 140, 155),
}
_ALLOWANCES = {  # micrometres by which a shaft's zone lies below the size, and a bore's above it
    "d": (20, 30, 40, 50, 65, 80, 100, 120, 145, 170, 190, 210, 230),
    "e": (14, 20, 25, 32, 40, 50, 60, 72, 85, 100, 110, 125, 135),
    "f": (6, 10, 13, 16, 20, 25, 30, 36, 43, 50, 56, 62, 68),
    "g": (2, 4, 5, 6, 7, 9, 10, 12, 14, 15, 17, 18, 20),
    "h": (0,) * len(_SIZES),
}
GRADES = tuple(_TOLERANCES)
LARGEST = _SIZES[-1] / 1e3


class Zone(NamedTuple):
    """A class such as H5 or g4, or a grade alone such as IT4, which lies evenly about the size."""

    letters: str
    grade: int

    @classmethod
    def of(cls, text: str) -> "Zone | None":
        """None for a text that is not shaped like one. Raises ValueError for one that is not known."""
        if not (found := re.fullmatch(r"([A-Za-z]{1,2})\s*(\d{1,2})", text.strip())):
            return None
        letters = "IT" if found[1].upper() == "IT" else found[1]
        if letters.lower() not in (*_ALLOWANCES, "js", "it") or int(found[2]) not in GRADES:
            raise ValueError(
                f'"{text}" is no known class. A bore takes D to H or JS, a shaft d to h or js, and both IT alone, '
                f"with a grade from {GRADES[0]} to {GRADES[-1]}."
            )
        return cls(letters, int(found[2]))

    def __str__(self) -> str:
        return f"{self.letters}{self.grade}"

    def deviations(self, diameter: float) -> tuple[float, float]:
        """The lower and the upper one, in metres. Raises ValueError."""
        size = bisect.bisect_left(_SIZES, round(1e3 * diameter, 9))
        if size == len(_SIZES):
            raise ValueError(f'padflex has the classes up to {_SIZES[-1]} mm. Give a length, such as "5 um".')
        width = 1e-6 * _TOLERANCES[self.grade][size]
        if self.letters.lower() not in _ALLOWANCES:
            return -width / 2, width / 2
        allowance = 1e-6 * _ALLOWANCES[self.letters.lower()][size]
        return (allowance, allowance + width) if self.letters.isupper() else (-allowance - width, -allowance)
