"""A pump that several recesses share, and the checks of feeds that join recesses."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field

from padflex.case import units
from padflex.case.bearings.base import BearingTable
from padflex.case.restrictors.base import EntryLoss
from padflex.case.schema import AS_LIST, KeyProblem, Length, Table, quantity
from padflex.errors import suggest

Bearings = Mapping[str, BearingTable]


class Line(Table):
    length: Length
    diameter: Length
    entry_loss: EntryLoss | None = None  # with its bends, valves and filter


class Accumulator(Table):
    """A bladder of gas at the end of a pump's line. It fills slowly, at one temperature, and empties quickly."""

    volume: Annotated[float, quantity(units.VOLUME, 1e-8, 100)]  # of its gas while it holds no oil
    precharge: Annotated[float, quantity(units.PRESSURE, 0, 1e9)]  # gauge
    exponent: Annotated[float, Field(ge=1, le=2.5, strict=True)] = 1.4  # as it empties, p V to this power is constant

    def oil_at(self, pressure: float, highest: float) -> tuple[float, float]:
        """The volume of oil that it holds, and that volume's derivative by the pressure.

        `highest` is the greatest pressure that it has had before.
        """
        now = max(pressure, 0.0) + units.ATMOSPHERE
        filled = max(highest + units.ATMOSPHERE, now)
        exponent = self.exponent if filled > now * (1 + 1e-9) else 1.0
        gas = self.volume * (self.precharge + units.ATMOSPHERE) / filled * (filled / now) ** (1 / exponent)
        return (self.volume - gas, gas / exponent / now) if gas < self.volume else (0.0, 0.0)


class Pump(Table):
    """Its relief valve is set to its bearings' supply pressure. A check valve lets no oil back through it."""

    bearings: Annotated[tuple[str, ...], AS_LIST] = ()  # by default all
    flow: Annotated[float, quantity(units.FLOW, 1e-14, 10)] | None = None  # the most that it gives
    pressure_compensated: Annotated[bool, Field(strict=True)] = False  # whether it gives no more than is taken
    line: Line | None = None
    accumulator: Accumulator | None = None

    def outlets(self, bearings: Bearings) -> Iterator[tuple[str, int, Any]]:
        """The bearing, the number and the restrictor of each recess that has no supply of its own."""
        for name in self.bearings or bearings:
            for recess, spec in enumerate(bearings[name].restrictors if bearings[name].kind != "compensator" else ()):  # type: ignore[attr-defined]
                if bearings[name].supply_pressure and not spec.supply_pressure and spec.kind != "duct":
                    yield name, recess, spec


def _check_accumulator(pump: str, accumulator: Accumulator, supply_pressure: float, divides: bool) -> None:
    key = f"pumps.{pump}.accumulator"
    if divides:
        raise KeyProblem(key, "cannot feed a flow divider in this model. Use restrictors, or remove it.")
    if accumulator.precharge >= supply_pressure:
        precharge, supply = (units.from_si(each, units.PRESSURE) for each in (accumulator.precharge, supply_pressure))
        raise KeyProblem(
            f"{key}.precharge",
            f"{precharge} is not below the supply pressure of {supply}, so it would hold no oil. Lower it, to about "
            "0.9 times the least pressure that the bearings need.",
        )


def check_pumps(pumps: Mapping[str, Pump], bearings: Bearings) -> None:
    """Raises KeyProblem."""
    taken: dict[tuple[str, int], str] = {}
    for name, pump in pumps.items():
        for unknown in (each for each in pump.bearings if each not in bearings):
            raise KeyProblem(f"pumps.{name}.bearings", f'there is no bearing "{unknown}". {suggest(unknown, bearings)}')
        outlets = list(pump.outlets(bearings))
        if len({bearings[bearing].supply_pressure for bearing, _, _ in outlets}) != 1:
            raise KeyProblem(
                f"pumps.{name}.bearings",
                "must have recesses, and one supply_pressure: that of the pump's relief valve.",
            )
        for bearing, recess, _ in outlets:
            if (bearing, recess) in taken:
                raise KeyProblem(
                    f"pumps.{name}.bearings", f'pump "{taken[bearing, recess]}" already feeds "{bearing}".'
                )
            taken[bearing, recess] = name
        divided = {spec.kind == "divider" for _, _, spec in outlets}
        if len(divided) > 1:
            raise KeyProblem(
                f"pumps.{name}", "feeds both a divider and other restrictors. Give each a pump of its own."
            )
        if pump.accumulator:
            _check_accumulator(name, pump.accumulator, bearings[outlets[0][0]].supply_pressure or 0.0, True in divided)
        if not pump.flow and (True in divided or not pump.line):
            raise KeyProblem(f"pumps.{name}.flow", f"is missing. Add it{'' if True in divided else ', or a line'}.")
    for name, table in bearings.items():
        if any(spec.kind == "divider" and (name, k) not in taken for k, spec in enumerate(table.restrictors)):
            raise KeyProblem(
                f"bearings.{name}.restrictor",
                "a divider needs the bearing's supply_pressure and a pump. Add [pumps.main] with its flow.",
            )


def check_joined_feeds(bearings: Bearings) -> None:
    """Raises KeyProblem."""
    ducts = Counter(spec.name for each in bearings.values() for spec in each.restrictors if spec.kind == "duct")
    ducts.update(duct for each in bearings.values() for duct in each.joined_edges.values())
    for name, bearing in bearings.items():
        for edge, duct in bearing.joined_edges.items():
            if ducts[duct] < 2:
                fault = f'the duct "{duct}" leads nowhere. Give its name to a recess or to another edge too.'
                raise KeyProblem(f"bearings.{name}.edges.{edge}", fault)
        for recess, spec in enumerate(specs := bearing.restrictors):
            key = f"bearings.{name}.restrictor"
            if spec.kind == "duct" and ducts[spec.name] < 2:
                raise KeyProblem(key, f'the duct "{spec.name}" leads nowhere. Give its name to another recess too.')
            if spec.kind != "double_membrane" and spec.kind != "land":
                continue
            other, number = spec.facing(name, recess, len(specs))
            if other not in bearings:
                raise KeyProblem(f"{key}.opposite", f'there is no bearing "{other}". {suggest(other, bearings)}')
            theirs = bearings[other].restrictors
            uneven = other == name and spec.opposite_recess is None and len(specs) % 2
            if number >= len(theirs) or (other, number) == (name, recess) or uneven:
                raise KeyProblem(
                    key, f"recess {recess} has no opposite. Name the bearing in `opposite`, or give opposite_recess."
                )
            twin = theirs[number]
            if spec.kind == "double_membrane" and not (
                twin.kind == "double_membrane"
                and twin.facing(other, number, len(theirs)) == (name, recess)
                and twin.deflection_per_pressure == spec.deflection_per_pressure
            ):
                raise KeyProblem(
                    key,
                    f'recess {recess} shares its membrane with recess {number} of "{other}". Give that one a '
                    "double_membrane of the same compliance, with this recess as its opposite.",
                )
    if ducts and all(spec.kind == "duct" for each in bearings.values() for spec in each.restrictors):
        raise KeyProblem("bearings", 'ducts alone bring no oil. Feed a groove with restrictor kind = "none".')
