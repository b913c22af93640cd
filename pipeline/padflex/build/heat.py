"""The temperatures of a machine, and the ways that heat takes between them.

A film gives heat to the parts on its two sides, and hands its oil on to ducts and to the next pad. A part passes heat
to its coolants, and through its seat to its host or to the frame.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from padflex.case.libraries.materials import Material
from padflex.case.model import Case
from padflex.case.tables.fluids import ROOM_TEMPERATURE
from padflex.components.assemblies import Assembly
from padflex.components.conduction import Conduction
from padflex.components.film_heat import KELVIN_SCALE, FilmHeat, Supplies, Wall
from padflex.components.members import Member
from padflex.components.seats import heat_transfers
from padflex.film.base import Film
from padflex.film.liquid import LiquidFilm
from padflex.film.supplies import DuctSupply
from padflex.film.tracks import encircles_the_axis, following_pads
from padflex.model.layout import Kind, Layout
from padflex.parts.joints import Interface, Seat
from padflex.support.arrays import Floats, Indices
from padflex.surfaces import Motion

_NO_CAPACITY = np.zeros(1)
_TRICKLE = 1e-12  # W/K from the supply into a pool of oil, so that it has a temperature while nothing flows


def _between(conductance: float) -> Floats:
    """The matrix of a conductance between two temperatures."""
    return conductance * np.array([[1.0, -1.0], [-1.0, 1.0]])


def _materials(member: Member, seat: Seat) -> tuple[Material, Material]:
    """Those on a joint's two sides. The frame is taken to be as the part is."""
    interface = seat.interface
    part = member.part
    own = part.material_at(interface.face.spots)
    if interface.is_a_fit:
        return own, part.material_at(interface.others[0])
    return own, member.host.part.material_at(interface.others[0]) if member.host else own


class HeatPaths:
    """Making one adds a machine's temperatures to its layout. `members` are its elastic ones, each after its host.

    Attributes
    ----------
    supply, frame
        The unknowns of these temperatures, where the machine has them.
    coolants
        The given temperatures that take heat out of the machine.
    of_members
        The unknowns of each member that warms.
    film_heats
        One for each film, or None for each where the heat balance is off.
    """

    def __init__(
        self, case: Case, layout: Layout, films: Sequence[Film], members: Sequence[Member], elastic: bool
    ) -> None:
        self._case = case
        self._layout = layout
        self._films = films
        self._members = members
        self._is_gas = case.fluid.kind == "gas"
        self._supplied = case.fluid.temperature or ROOM_TEMPERATURE
        self._pools: dict[str, int] = {}
        self.conductions: list[Conduction] = []
        self.coolants: list[int] = []
        self.of_members: dict[Member, slice] = {}

        # A gas leaves its heat to its walls, and those of the rigid machine keep their temperature.
        heats = case.heats and (elastic or not self._is_gas)
        self.supply = self._given("supply temperature", self._supplied) if heats else None
        self.frame = self._frame() if elastic and (case.frame or (heats and self._is_gas)) else None
        for member in members:
            self._add_member(member)
        self.film_heats: Sequence[FilmHeat | None] = list(self._film_heats()) if heats else [None] * len(films)

    def _given(self, name: str, temperature: float) -> int:
        rise = temperature - self._case.reference_temperature
        return self._layout.add_given(name, Kind.TEMPERATURE, KELVIN_SCALE, rise)

    def _coolant(self, name: str, temperature: float) -> int:
        if name not in self._layout.blocks:
            self.coolants.append(self._given(name, temperature))
        return self._layout.blocks[name].start

    def _frame(self) -> int:
        frame = self._case.frame
        coolant = self._coolant("coolant of the frame", frame.temperature if frame else self._supplied)
        if not (frame and frame.cooling):
            return coolant
        own = self._layout.add("frame", Kind.TEMPERATURE, np.array([KELVIN_SCALE]), self._layout.start[coolant]).start
        capacity = np.array([(frame.mass or 0.0) * (frame.material.specific_heat or 0.0)])
        self.conductions.append(
            Conduction("frame", np.array([own, coolant]), _between(frame.cooling), capacity, frame.cooling)
        )
        return own

    def _add_member(self, member: Member) -> None:
        part = member.part
        if not (warming := part.warming):
            return
        copy = part.copies.index(member.copy)
        if part.table.temperature:
            given = self._coolant(f"temperature of {part.name}", part.table.temperature)
            self.of_members[member] = slice(given, given + 1)
        else:
            sinks = [
                self._coolant(f"coolant {number} of {part.name}", cooling.temperature)
                for number, cooling in enumerate(part.table.cooling)
            ]
            sinks += [self.frame] if self.frame is not None and warming.heats_the_frame else []
            self._add_modes(member, f"{copy} of {part.name}", sinks)
        if part.seat_exchanges:
            assert member.host
            both = np.r_[self.of_members[member], self.of_members[member.host]]
            name = f"seat {copy} of {part.name}"
            self.conductions.append(Conduction(name, both, part.seat_exchanges[copy], np.zeros(0), 0.0))

    def _add_modes(self, member: Member, name: str, sinks: list[int]) -> None:
        """Where heat runs away, it does so in the slowest mode. So that one is not iterated."""
        warming = member.part.warming
        assert warming and self.supply is not None
        layout = self._layout
        modes = warming.modes
        supplied = layout.start[self.supply]
        start = supplied * modes.uniform + modes.per_sink @ (layout.start[sinks] - supplied)
        scales = np.full(modes.count, KELVIN_SCALE)
        # Amplitudes mean nothing in other modes, so the blocks' names tell which modes they are.
        own = f"{name}, {warming.conductor.key}"
        first = layout.add(f"slowest temperature {own}", Kind.TEMPERATURE, scales[:1], start[:1]).start
        layout.add(f"temperatures {own}", Kind.TEMPERATURE, scales[1:], start[1:], iterated=True)
        self.of_members[member] = slice(first, first + modes.count)
        unknowns: Indices = np.r_[self.of_members[member], np.array(sinks, dtype=int)]
        self.conductions.append(
            Conduction(f"conduction {name}", unknowns, modes.conductance, modes.capacities, modes.usual_conductance)
        )

    def add_joints(self, assemblies: Sequence[Assembly]) -> None:
        """Let heat cross each contact seat and each fit, at the pressure that it has once it is assembled."""
        for assembly in assemblies if self._case.heats else ():
            for member, state in zip(assembly.seat_owners, assembly.tightened.seats):
                if sides := self._sides(member, state.seat.interface):
                    unknowns = np.r_[*(rows for rows, _ in sides)]
                    difference = np.hstack([temperatures for _, temperatures in sides])
                    conductances = (
                        heat_transfers(state, *_materials(member, state.seat)) * state.seat.interface.face.areas
                    )
                    exchange = difference.T @ (difference * conductances[:, None])
                    name = f"{state.seat.key} of {member.part.copies.index(member.copy)}"
                    self.conductions.append(Conduction(name, unknowns, exchange, np.zeros(0), 0.0))

    def _sides(self, member: Member, interface: Interface) -> list[tuple[slice, Floats]]:
        """The unknowns of a joint's sides, each with what they add to the difference of temperature at its points."""
        part = member.part
        if not part.warming:
            return []
        across = interface.across(part.reduced.body)
        own = self.of_members[member], part.warming.modes.at(across.shapes, across.points)
        if interface.is_a_fit:
            return [own]
        if (host := member.host) and host.part.warming:
            shapes = host.part.reduced.body.skin.interpolation(interface.others[part.copies.index(member.copy)])
            theirs = host.part.warming.modes.at(shapes, host.copy.drawn(member.copy.placed(across.points)))
            return [own, (self.of_members[host], -theirs)]
        if self.frame is None or host or not (part.on_frame or self._case.has_no_heat_sink):
            return []
        return [own, (slice(self.frame, self.frame + 1), -np.ones((len(across.points), 1)))]

    def _pool(self, name: str) -> int:
        """The temperature of some well-mixed oil outside the films. These add what flows into it."""
        assert self.supply is not None
        if name not in self._pools:
            layout = self._layout
            own = layout.add(name, Kind.TEMPERATURE, np.array([KELVIN_SCALE]), layout.start[self.supply], True).start
            trickle = Conduction(name, np.array([own, self.supply]), _between(_TRICKLE), _NO_CAPACITY, _TRICKLE)
            self.conductions.append(trickle)
            self._pools[name] = own
        return self._pools[name]

    def _walls(self, number: int) -> list[Wall]:
        """A rigid side takes no heat from a liquid. To a gas it is a wall at the frame's temperature."""
        grid = self._films[number].grid
        walls = [
            Wall(self.of_members[member], member.part.warming.conductor.wall(member.copy.films.index(number), grid))
            for member in self._members
            if number in member.copy.films and member.part.warming
        ]
        if self._is_gas and self.frame is not None:
            rigid = Wall(slice(self.frame, self.frame + 1), np.ones((grid.count + grid.recess_count, 1)))
            walls += [rigid] * (2 - len(walls))
        return walls

    def _film_heats(self) -> Iterator[FilmHeat]:
        case = self._case
        supply = self.supply
        assert supply is not None
        pads = [number for number, film in enumerate(self._films) if not (self._is_gas or encircles_the_axis(film))]
        intakes = {number: self._pool(f"oil before film {number}") for number in pads}
        motion = case.motion or Motion(speed=1.0 * case.turns)
        following = dict(zip(pads, following_pads([self._films[number] for number in pads], motion)))
        pump_waste = 1 / case.circuit.pump_efficiency - 1 if case.circuit else 0.0
        for number, film in enumerate(self._films):
            feeds = [supply] * film.grid.recess_count
            if isinstance(film, LiquidFilm):
                feeds = [
                    self._pool(f"oil in duct {feed.supply.name}") if isinstance(feed.supply, DuctSupply) else supply
                    for feed in film.feeds
                ]
            after = following.get(number)
            next_intake = None if after is None else intakes[pads[after]]
            supplies = Supplies(supply, feeds, intakes.get(number, supply), next_intake, pump_waste)
            yield FilmHeat(self._layout, number, film, case.reference_temperature, supplies, self._walls(number))
