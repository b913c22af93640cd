"""What every kind of restrictor has: a table in the case, and a law that relates its pressures to its flow."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Annotated, ClassVar, NamedTuple, Self

from pydantic import Field, model_validator

from padflex.case.schema import KeyProblem, Pressure, Ratio, Table
from padflex.fluids.oil import VISCOSITY_STEP, Oil

EntryLoss = Annotated[float, Field(ge=0, le=20, strict=True)]  # in velocity heads
Facts = dict[str, float]  # a restrictor's dimensions and figures, in SI, as a result lists them


class Pressures(NamedTuple):
    """The gauge pressures before and behind a restrictor, in Pa."""

    supply: float  # infinite where a pump forces its flow
    recess: float

    @property
    def drop(self) -> float:
        return self.supply - self.recess


class LawResidual(NamedTuple):
    """A number that is zero where pressures and a flow obey a law, and its derivatives. Its unit is the law's own."""

    value: float
    by_supply: float
    by_recess: float
    by_flow: float

    @classmethod
    def of_drop(cls, value: float, by_drop: float, by_flow: float) -> "LawResidual":
        """For a law that depends on the pressure drop alone."""
        return cls(value, by_drop, -by_drop, by_flow)


class Law(ABC):
    """How a restrictor of its final size passes oil. Flows are in m^3/s, and count from the supply into the recess."""

    @abstractmethod
    def residual(self, pressures: Pressures, flow: float, oil: Oil) -> LawResidual:
        """How far `flow` is from what the `pressures` drive."""

    @abstractmethod
    def flow(self, pressures: Pressures, oil: Oil) -> float:
        """What the `pressures` drive."""

    def facts(self, flow: float, oil: Oil) -> Facts:
        """Its dimensions and, where these are known, its Reynolds number."""
        return {}

    def opened(self, opening: float) -> "Law":
        """The law once the machine has moved what controls it: a membrane, a land's gap or a divider's pump."""
        return self

    def flow_per_opening(self, flow: float) -> float:
        """The further flow for a unit of that opening, at the same pressures."""
        return 0.0

    @property
    def swept_area(self) -> float:
        """The volume that the recess gains for a unit of that opening."""
        return 0.0

    def flow_per_log_viscosity(self, pressures: Pressures, flow: float, oil: Oil) -> float:
        """The change of the flow for a relative change of the viscosity, at the same pressures."""
        now = self.residual(pressures, flow, oil)
        thicker = self.residual(pressures, flow, oil.slightly_thicker())
        return (now.value - thicker.value) / VISCOSITY_STEP / now.by_flow if now.by_flow else 0.0


class FlowLaw(Law):
    """A law that is known only by its `flow`. Its derivatives are finite differences."""

    def residual(self, pressures: Pressures, flow: float, oil: Oil) -> LawResidual:
        supply, recess = pressures
        step = 1e-6 * max(min(abs(supply), abs(pressures.drop)), 1e-3 * abs(supply), 1.0)

        def slope(by_supply: float, by_recess: float) -> float:
            above = self.flow(Pressures(supply + by_supply, recess + by_recess), oil)
            below = self.flow(Pressures(supply - by_supply, recess - by_recess), oil)
            return (above - below) / (2 * step)

        return LawResidual(self.flow(pressures, oil) - flow, slope(step, 0.0), slope(0.0, step), -1.0)


@dataclass(frozen=True)
class BlockedLaw(Law):
    """A restrictor that passes only a `trickle`, which gives the oil in a still recess a temperature."""

    unblocked: Law
    trickle: float

    def residual(self, pressures: Pressures, flow: float, oil: Oil) -> LawResidual:
        return LawResidual(self.trickle - flow, 0.0, 0.0, -1.0)

    def flow(self, pressures: Pressures, oil: Oil) -> float:
        return self.trickle

    def facts(self, flow: float, oil: Oil) -> Facts:
        return self.unblocked.facts(flow, oil)


@dataclass(frozen=True)
class DesignPoint:
    """Where a restrictor that is given by its `pressure_ratio` is sized: on the rigid, centred, still film."""

    pressures: Pressures
    flow: float
    oil: Oil
    land_gap: float = 0.0  # the clearance over a compensating land
    divider_shares: float = 1.0  # the sum over all outlets of its pump's divider
    pump_flow: float = 0.0  # the most that its pump gives


class Working(NamedTuple):
    """A restrictor in a solved machine."""

    recess: int  # the number of the recess that it feeds
    law: Law
    pressures: Pressures
    oil: Oil
    facts: Facts


class RestrictorTable(Table):
    """A restrictor as a case gives it: by its dimensions, or by the pressure ratio that sizes it."""

    kind: str
    supply_pressure: Pressure | None = None  # in place of the bearing's
    pressure_ratio: Ratio | None = None
    blocked: Annotated[bool, Field(strict=True)] = False

    sized: ClassVar[str] = ""  # the dimension that `pressure_ratio` settles
    others: ClassVar[tuple[str, ...]] = ()  # the dimensions that are needed beside it

    @property
    def needs_supply(self) -> bool:
        return True

    @model_validator(mode="after")
    def _one_way_of_sizing(self) -> Self:
        if not self.sized:
            self.forbid("pressure_ratio", reason="has nothing to size in this kind of feed.")
        elif self.pressure_ratio is None:
            keys = (self.sized, *self.others)
            self.require(*keys, reason=f"Give {' and '.join(keys)}, or pressure_ratio.")
        elif getattr(self, self.sized) is not None:
            raise KeyProblem(self.sized, "and pressure_ratio both set the restrictor's size. Keep one of them.")
        return self

    @abstractmethod
    def law(self, design: DesignPoint) -> Law:
        """Its law, at the size that the table gives or that suits the design point. Raises KeyProblem."""

    def as_built(self, facts: Facts, laminar_perimeter: float) -> dict[str, object]:
        """The keys that take the place of its `pressure_ratio`, from the facts of a solved case.

        `laminar_perimeter` is the wetted perimeter that keeps its flow well within the laminar range.
        """
        return {}

    def limits(self, working: Working) -> dict[str, str]:
        """The warnings where its law stops being valid, each under a name that stands once for a bearing."""
        return {}


class Opposed(Table):
    """The keys of a restrictor that another recess acts on."""

    opposite: str | None = None  # a bearing; by default its own
    opposite_recess: Annotated[int, Field(ge=0, strict=True)] | None = None

    def facing(self, bearing: str, recess: int, count: int) -> tuple[str, int]:
        """The bearing and the number of the recess opposite to one of a bearing's `count` recesses.

        By default it is the recess of the same number in another bearing, or the one half way round in its own.
        """
        other = bearing if self.opposite is None else self.opposite
        usual = recess if other != bearing else (recess + count // 2) % count
        return other, usual if self.opposite_recess is None else self.opposite_recess
