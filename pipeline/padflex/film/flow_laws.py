"""How oil flows over the lands. Arrays are (element, point), then the directions u and v.

The flow per unit width is the gap times (U / 2 + `driven`), where `driven` is the mean velocity that the pressure adds.
Each law gives it as `carried - conductance @ grad(p)`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from padflex.fluids.oil import VISCOSITY_STEP
from padflex.fluids.turbulence import (
    DRAGGED,
    ONSET,
    SLIDING_ONSET,
    entry_heads,
    fade,
    stirring,
    wall_drag,
)
from padflex.support.arrays import Floats


def dot(first: Floats, second: Floats) -> Floats:
    """Of two fields of vectors along u and v. Written out, it is several times as quick as a sum over their axis."""
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]


def _size(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def _outer(vectors: Floats) -> Floats:
    return vectors[..., None] * vectors[..., None, :]


@dataclass(frozen=True, eq=False)
class LaminarFlow:
    """Poiseuille's and Couette's flow together, in a `gap` whose plain face passes at the velocity `sliding`."""

    gap: Floats
    sliding: Floats
    viscosity: Floats
    density: float
    turbulence: bool  # whether it may turn turbulent
    entries: Floats  # away from each recess, and as long as one over the thickness of the elements along its rim
    entry_loss: float | None

    @cached_property
    def conductance(self) -> Floats:
        """The flow per unit width for a unit of the pressure's fall per length."""
        return self.gap**2 * self.gap / (12 * self.viscosity)  # a cube would go by the slow general power

    @property
    def carried(self) -> Floats:
        """The flow per unit width where the pressure has no slope."""
        return self.gap[..., None] * self.sliding / 2

    def driven(self, slope: Floats) -> Floats:
        """The mean velocity that a `slope` of the pressure adds."""
        return -(self.conductance / self.gap)[..., None] * slope

    def flow_per_gap(self, slope: Floats) -> Floats:
        """The derivative of the flow per unit width by the gap, at this pressure slope."""
        return self.sliding / 2 + 3 * self.driven(slope)

    def flow_per_log_viscosity(self, slope: Floats) -> Floats:
        """The change of the flow per unit width for a relative change of the viscosity, at this pressure slope."""
        thicker = self.slightly_thicker
        return self.gap[..., None] * (thicker.driven(slope) - self.driven(slope)) / VISCOSITY_STEP

    @cached_property
    def slightly_thicker(self) -> "LaminarFlow":
        """The same law with the viscosity raised by the share VISCOSITY_STEP."""
        return replace(self, viscosity=self.viscosity * (1 + VISCOSITY_STEP))

    @cached_property
    def _reynolds_per_speed(self) -> Floats:
        return self.turbulence * self.density / self.viscosity * self.gap

    def reynolds(self, velocity: Floats) -> Floats:
        """The Reynolds number of a velocity on the gap. It is zero for oil that is held laminar."""
        return self._reynolds_per_speed * _size(velocity)

    def wall_reynolds(self, driven: Floats) -> Floats:
        """The Reynolds number of the flow past the wall that it passes faster."""
        past = np.maximum(self.reynolds(driven + self.sliding / 2), self.reynolds(driven - self.sliding / 2))
        return np.sqrt(past**2 + stirring(self.reynolds(self.sliding))[0] ** 2)

    def bulk(self, driven: Floats) -> "BulkFlow":
        """The turbulent law for the same gap, linearised about a `driven` velocity."""
        return BulkFlow(
            self.gap, self.sliding, self.viscosity, self.density, self.turbulence, self.entries, self.entry_loss, driven
        )

    def improved(self, slope: Floats, share: float) -> "LaminarFlow | None":
        """The law for a better solve, or None where this one holds at these pressure gradients."""
        driven = self.driven(slope)
        if not self.entry_loss and self.wall_reynolds(driven).max() <= ONSET:
            return None
        return self.bulk(driven * 12 / np.sqrt(12 * wall_drag(self.wall_reynolds(driven))[0])[..., None])

    def _shear_reynolds(self, driven: Floats) -> Floats:
        return self._reynolds_per_speed * np.sqrt(dot(self.sliding, self.sliding) + dot(driven, driven))

    def is_laminar(self, slope: Floats) -> bool:
        """Whether both its flow and its shear are, everywhere."""
        return bool(self._shear_reynolds(self.driven(slope)).max() <= SLIDING_ONSET)

    def dragging_shear(self, slope: Floats) -> Floats:
        """The mean of the two walls' shear along the sliding."""
        driven = self.driven(slope)
        laminar = (self.viscosity / self.gap)[..., None] * self.sliding
        reynolds = self._shear_reynolds(driven)
        if reynolds.max() <= SLIDING_ONSET:
            return laminar
        past = (driven + self.sliding / 2, self.sliding / 2 - driven)
        turbulent = sum(DRAGGED * self.reynolds(each)[..., None] ** 0.75 * each for each in past)
        turbulent = turbulent * (self.viscosity / (4 * self.gap))[..., None]
        return laminar + fade(reynolds, SLIDING_ONSET, 2 * SLIDING_ONSET)[0][..., None] * (turbulent - laminar)


@dataclass(frozen=True, eq=False)
class BulkFlow(LaminarFlow):
    """With turbulence and entry losses, linearised about the velocity `about`."""

    about: Floats

    @cached_property
    def _resistance(self) -> tuple[Floats, Floats, Floats]:
        """The fall of pressure per length that the velocity needs, its slope's inverse, and its slope by the gap."""
        unit = self.viscosity / (2 * self.gap**2)
        gap = self.gap[..., None]
        fall = 0 * self.about
        slope = _outer(fall)
        evenly = 0 * unit  # the share of the slope that is the same in all directions
        by_gap = 0 * self.about
        stirred, its_slope = stirring(self.reynolds(self.sliding))
        for past in (self.about + self.sliding / 2, self.about - self.sliding / 2):
            unstirred = self.reynolds(past)
            reynolds = np.sqrt(unstirred**2 + stirred**2)
            drag, rise = (unit[..., None] * each[..., None] for each in wall_drag(reynolds))
            # The shares of that Reynolds number which grow with the velocity, and with the gap.
            with_velocity = (unstirred / (reynolds + 1e-100))[..., None] ** 2
            with_gap = with_velocity + (stirred * its_slope / (reynolds**2 + 1e-100))[..., None]
            fall = fall + drag * past
            by_gap = by_gap + (with_gap * rise - 2 * drag) * past / gap
            along = _outer(past / (_size(past)[..., None] + 1e-100))
            evenly += drag[..., 0]
            slope += (with_velocity * rise)[..., None] * along
        way = self.entries / (_size(self.entries)[..., None] + 1e-100)
        entering = np.maximum(dot(self.about, way), 0)
        heads, rise = entry_heads(self.entry_loss, self.reynolds(entering[..., None] * way), ONSET)
        per_head = self.density / 2 * entering * _size(self.entries)
        fall = fall + (heads * per_head * entering)[..., None] * way
        by_gap = by_gap + (rise * per_head * entering)[..., None] * way / gap
        slope += ((2 * heads + rise) * per_head)[..., None, None] * _outer(way)
        along_u = slope[..., 0, 0] + evenly
        along_v = slope[..., 1, 1] + evenly
        across = slope[..., 0, 1]
        inverse = np.array([[along_v, -across], [-across, along_u]]) / (along_u * along_v - across**2)
        return fall, inverse.transpose(2, 3, 0, 1), by_gap

    def _velocity_for(self, fall: Floats) -> Floats:
        inverse = self._resistance[1]
        return inverse[..., 0] * fall[..., :1] + inverse[..., 1] * fall[..., 1:]

    @cached_property
    def conductance(self) -> Floats:
        return self.gap[..., None, None] * self._resistance[1]

    @property
    def carried(self) -> Floats:
        return self.gap[..., None] * (self.sliding / 2 + self.driven(0 * self.about))

    def driven(self, slope: Floats) -> Floats:
        return self.about - self._velocity_for(self._resistance[0] + slope)

    def is_laminar(self, slope: Floats) -> bool:
        return False

    def flow_per_gap(self, slope: Floats) -> Floats:
        return self.sliding / 2 + self.driven(slope) - self.gap[..., None] * self._velocity_for(self._resistance[2])

    def improved(self, slope: Floats, share: float) -> "LaminarFlow | None":
        step = self.driven(slope) - self.about
        if np.abs(step).max() <= 1e-6 * max(
            np.abs(self.about).max(), 1e-2 * np.abs(self.sliding).max()
        ):  # its square is what is left
            return None
        return replace(self, about=self.about + share * step)
