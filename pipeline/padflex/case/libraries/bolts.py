"""Metric bolts with a coarse thread: their sizes, their grades, and what follows from these."""

import math
from dataclasses import dataclass

MODULUS = 205e9  # pascals, of a bolt's steel
EXPANSION = 11.5e-6  # per kelvin

# In mm, by the nominal diameter: the pitch (ISO 261), and the diameter of a socket head (ISO 4762).
_PITCHES_AND_HEADS = {
    3: (0.5, 5.5),
    4: (0.7, 7),
    5: (0.8, 8.5),
    6: (1, 10),
    8: (1.25, 13),
    10: (1.5, 16),
    12: (1.75, 18),
    14: (2, 21),
    16: (2, 24),
    20: (2.5, 30),
    24: (3, 36),
    30: (3.5, 45),
    36: (4, 54),
    42: (4.5, 63),
    48: (5, 72),
}
# The least yield strength in pascals (ISO 898-1, ISO 3506-1).
GRADES = {"4.6": 240e6, "5.6": 300e6, "8.8": 640e6, "10.9": 940e6, "12.9": 1100e6, "A2-70": 450e6, "A4-80": 600e6}


def _circle(diameter: float) -> float:
    return math.pi / 4 * diameter**2


@dataclass(frozen=True)
class BoltSize:
    """In metres. The thread's diameters are those of ISO 724."""

    diameter: float
    pitch: float
    head_diameter: float

    @property
    def pitch_diameter(self) -> float:
        return self.diameter - 0.649519 * self.pitch

    @property
    def root_diameter(self) -> float:
        return self.diameter - 1.226869 * self.pitch

    @property
    def hole_diameter(self) -> float:
        """About that of a medium clearance hole."""
        return 1.1 * self.diameter

    @property
    def stress_area(self) -> float:
        return _circle((self.pitch_diameter + self.root_diameter) / 2)

    def compliance(self, grip: float, shank: float) -> float:
        """In m/N, by VDI 2230, for a `grip` of which the length `shank` has no thread.

        The head yields as half a diameter of shank does, the nut as 0.4 of one, and the engaged thread as half a
        diameter of the thread's root.
        """
        of_shank = (shank + 0.9 * self.diameter) / _circle(self.diameter)
        of_thread = (grip - shank + 0.5 * self.diameter) / _circle(self.root_diameter)
        return (of_shank + of_thread) / MODULUS

    def torque_per_force(self, friction: float, head_diameter: float) -> float:
        """In metres, by VDI 2230: that of the thread's lead, of the friction in it, and of that under the head."""
        under_the_head = (head_diameter + self.hole_diameter) / 4
        return 0.16 * self.pitch + friction * (0.58 * self.pitch_diameter + under_the_head)


SIZES = {
    f"M{diameter}": BoltSize(diameter / 1e3, pitch / 1e3, head / 1e3)
    for diameter, (pitch, head) in _PITCHES_AND_HEADS.items()
}
