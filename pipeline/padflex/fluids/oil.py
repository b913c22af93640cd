"""A liquid's properties at one place."""

from dataclasses import dataclass

VISCOSITY_STEP = 1e-6  # the relative change by which a derivative by the viscosity is taken


@dataclass(frozen=True)
class Oil:
    """The liquid in one film or in one restrictor, at its temperature there."""

    viscosity: float  # dynamic, in Pa s
    density: float  # in kg/m^3
    turbulence: bool = True  # whether it may turn turbulent

    def slightly_thicker(self) -> "Oil":
        """The same oil with its viscosity raised by the share VISCOSITY_STEP."""
        return Oil(self.viscosity * (1 + VISCOSITY_STEP), self.density, self.turbulence)
