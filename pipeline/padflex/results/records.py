"""The figures of a solved state, each declared once with its unit and its label. All values are SI."""

from typing import Annotated, Any, Literal

from pydantic import Field

from padflex.results.basics import DAMPINGS, DISPLACEMENTS, FORCES, STIFFNESSES, Figure, Matrix, Record, Vector
from padflex.results.measures import (
    AREA_STIFFNESS,
    COMPLIANCE,
    FLOW,
    FORCE,
    FREQUENCY,
    GAP,
    LENGTH,
    MASS,
    MASS_FLOW,
    MINUTES,
    MOMENT,
    PLAIN,
    POWER,
    PRESSURE,
    RISE,
    SECONDS,
    SHARE,
    SPEED,
    STIFFNESS,
    STRESS,
    TEMPERATURE,
    TILT_STIFFNESS,
    VISCOSITY,
    VOLUME,
)

Curves = dict[str, dict[str, list[float]]]
COMFORTABLE = 0.10  # the margin that a remedy gives a requirement which passes narrowly
RESONATES = 0.7  # the damping ratio below which a mode has a resonance


class _Powers(Record):
    flow: Annotated[float, Figure(FLOW, "Flow")]  # for a gas, at ambient pressure
    mass_flow: Annotated[float | None, Figure(MASS_FLOW, "Mass flow")] = None  # for a gas
    pumping_power: Annotated[float, Figure(POWER, "Pumping power")]
    friction_power: Annotated[float, Figure(POWER, "Friction power")]
    land_friction_power: Annotated[float, Figure(POWER)]
    total_power: Annotated[float, Figure(POWER)]
    temperature_rise: Annotated[float | None, Figure(RISE, "Temperature rise")]  # None where nothing flows


class BearingResult(_Powers):
    recess_pressures: Annotated[list[float], Figure(PRESSURE)]
    recess_flows: Annotated[list[float], Figure(FLOW)] = Field(default_factory=list)
    recess_fills: Annotated[list[float], Figure(SHARE)] = Field(default_factory=list)  # below 1 where it is starved
    # Of each edge that is joined to a duct. A flow out of the film is positive.
    edge_pressures: Annotated[dict[str, float], Figure(PRESSURE, "Pressure at the edge")] = Field(default_factory=dict)
    edge_flows: Annotated[dict[str, float], Figure(FLOW, "Flow out of the edge")] = Field(default_factory=dict)
    vacuum_flow: Annotated[float, Figure(FLOW, "Flow into the vacuum")] = 0.0  # of a gas, at ambient pressure
    hole_mass_flows: Annotated[list[float], Figure(MASS_FLOW)] = Field(default_factory=list)
    restrictors: list[dict[str, float]] = Field(default_factory=list)
    outflow: Annotated[float, Figure(FLOW)]
    min_clearance: Annotated[float, Figure(GAP, "Least gap")]
    max_clearance: Annotated[float, Figure(GAP, "Greatest gap")]
    max_pressure: Annotated[float, Figure(PRESSURE)]
    ruptured_share: Annotated[float, Figure(SHARE, "Ruptured share of the lands")] = 0.0
    force: Annotated[Vector, FORCES]
    # The mean over the lands, by cause.
    gap_change: Annotated[dict[str, float], Figure(GAP, "Mean gap change")] = Field(default_factory=dict)
    viscosity: Annotated[float, Figure(VISCOSITY)]
    film_temperature: Annotated[float | None, Figure(TEMPERATURE, "Mean in the film")] = None
    restrictor_temperature: Annotated[float | None, Figure(TEMPERATURE, "Oil in the restrictors")] = None
    outlet_temperature: Annotated[float | None, Figure(TEMPERATURE)] = None
    max_temperature: Annotated[float | None, Figure(TEMPERATURE, "Hottest in the film")] = None
    recess_temperatures: Annotated[list[float], Figure(TEMPERATURE)] = Field(default_factory=list)
    spring_compliance: Annotated[float | None, Figure(COMPLIANCE, "Spring compliance")] = None  # of a compensator
    sleeve_displacement: Annotated[Vector | None, DISPLACEMENTS] = None  # likewise

    @property
    def oil_imbalance(self) -> float:
        """The share by which the outflow differs from the feed; zero below 1 %."""
        share = abs(self.outflow - self.flow) / max(abs(self.outflow), abs(self.flow), 1e-300)
        return share if share > 0.01 and self.recess_flows else 0.0


class BodyResult(Record):
    """The stress in one of a part's bonded bodies."""

    max_von_mises: Annotated[float, Figure(STRESS, "Stress (von Mises)")]
    corner_von_mises: Annotated[float, Figure(STRESS)]
    yield_strength: Annotated[float | None, Figure(STRESS, "Yield strength")]
    safety_factor: Annotated[float | None, Figure(PLAIN, "Stress margin (yield / stress)")]


class HeldFace(Record):
    """Where the load enters an elastic rotor: the z of that face's centre, and how far that point moves."""

    position: Annotated[float, Figure(LENGTH)]
    displacement: Annotated[Vector, DISPLACEMENTS]


class SeatResult(Record):
    """A part's contact seats together. Of several copies, each figure is that of the worst."""

    force: Annotated[float, Figure(FORCE, "Force on the seat")]
    max_pressure: Annotated[float, Figure(STRESS, "Greatest pressure on the seat")]
    max_opening: Annotated[float, Figure(GAP, "Widest opening of the seat")]
    contact_stiffness: Annotated[float, Figure(AREA_STIFFNESS, "Stiffness of its faces")]  # the mean where it is closed
    # The force on the part at which a fiftieth of what its bolts have closed is open. None where that never happens.
    opening_load: Annotated[float | None, Figure(FORCE, "Load at which it starts to open")]
    needed_friction: Annotated[float, Figure(PLAIN, "Friction that it needs")]


class FitResult(Record):
    bodies: list[str]
    interference: Annotated[float, Figure(GAP, "Interference")]  # on the diameter
    pressure: Annotated[float, Figure(STRESS, "Pressure")]  # the mean
    assembled_pressure: Annotated[float, Figure(STRESS, "Pressure as assembled")]  # before any load, heat or spin
    max_pressure: Annotated[float, Figure(STRESS)]
    contact_share: Annotated[float, Figure(SHARE, "Share in contact")]
    needed_friction: Annotated[float, Figure(PLAIN, "Friction that it needs")]


class BoltResult(Record):
    """The lists have an entry for each bolt, of each copy of their part in turn."""

    forces: Annotated[list[float], Figure(FORCE)]
    margins: Annotated[list[float], Figure(SHARE)]  # of the force at which it yields; none without a size and a grade
    preload: Annotated[float, Figure(FORCE, "Preload")]
    stiffness: Annotated[float, Figure(STIFFNESS, "Stiffness")]
    head_pressure: Annotated[float, Figure(STRESS, "Greatest pressure under a head")]
    torque: Annotated[float | None, Figure(MOMENT, "Torque")]


class PartResult(Record):
    side: Literal["rotor", "stator"]
    count: int
    mass: Annotated[float | None, Figure(MASS, "Mass, each")]  # of one copy; None without a density
    # Of the bodies with a material of their own.
    body_masses: Annotated[dict[str, float], Figure(MASS)] = Field(default_factory=dict)
    max_deflection: Annotated[float, Figure(GAP, "Deflection")]
    max_von_mises: Annotated[float | None, Figure(STRESS)] = None  # None in the rigid state
    # With the sharp edges too. It grows as the mesh is refined.
    corner_von_mises: Annotated[float | None, Figure(STRESS)] = None
    # On fillets and holes that the mesh does not resolve.
    fillet_von_mises: Annotated[float | None, Figure(STRESS)] = None
    yield_strength: Annotated[float | None, Figure(STRESS)] = None
    safety_factor: float | None = None  # the least of its bodies'; `yield_strength` is that body's
    bodies: dict[str, BodyResult] = Field(default_factory=dict)  # where it has several
    held_face: HeldFace | None = None
    # How each copy moves on its ball or pivot, along its drawing's axes.
    pivots: Annotated[list[Vector], DISPLACEMENTS] = Field(default_factory=list)
    min_temperature: Annotated[float | None, Figure(TEMPERATURE)] = None
    max_temperature: Annotated[float | None, Figure(TEMPERATURE, "Highest temperature")] = None
    contact_share: Annotated[float | None, Figure(SHARE, "Share of the seat in contact")] = None
    seat: SeatResult | None = None
    fits: list[FitResult] = Field(default_factory=list)
    # What bolts and fits do to its films' faces before any finishing: from peak to valley, and on a bore's diameter.
    assembly_distortion: Annotated[float | None, Figure(GAP, "Distortion by assembly")] = None
    bore_closure: Annotated[float | None, Figure(GAP, "Closure of the bore by assembly")] = None
    unknowns: int = 0

    def by_body(self) -> "dict[str, BodyResult | PartResult]":
        """A part of one body stands for it, with no name."""
        return {**self.bodies} if self.bodies else {"": self}


class HeatBalance(Record):
    supply_temperature: Annotated[float, Figure(TEMPERATURE, "Supply temperature")]
    outlet_temperature: Annotated[float, Figure(TEMPERATURE, "Outlet temperature")]
    frame_temperature: Annotated[float | None, Figure(TEMPERATURE, "Frame temperature")] = None  # where it warms
    heat_to_oil: Annotated[float, Figure(POWER, "Heat carried by the fluid")]
    heat_to_cooling: Annotated[float, Figure(POWER, "Heat to cooled faces")]
    heat_stored: Annotated[float, Figure(POWER, "Heat that is stored")] = 0.0  # in a timeline
    imbalance: Annotated[float, Figure(SHARE)]  # the share of the power that these leave unexplained


class Mode(Record):
    frequency: Annotated[float, Figure(FREQUENCY)]  # Hz: the size of its poles
    damping_ratio: float
    motion: str  # the coordinates that move most
    whirl: Literal["forward", "backward"] | None = None
    moves_the_films: bool = True  # if not, only the parts damp it, and it is not judged
    creeps: bool = False  # whether it dies away with next to no swing, so that it is no resonance
    shape: dict[str, float] = Field(default_factory=dict)  # at the origin and the loads, as shares of the largest

    @property
    def is_driven_by_unbalance(self) -> bool:
        """Whether it has a resonance, moves across the axis, and does not whirl against the rotation."""
        across = max((abs(move) for name, move in self.shape.items() if name[-1] in "xy"), default=0.0)
        resonates = self.moves_the_films and not self.creeps and self.damping_ratio < RESONATES
        return resonates and across > 0.3 and self.whirl != "backward"


class DynamicsResult(Record):
    stable: Annotated[bool, Figure(PLAIN, "Stable")]
    # The lowest undamped one, on the static stiffness.
    natural_frequency: Annotated[float, Figure(FREQUENCY, "Lowest natural frequency")]
    damping_ratio: Annotated[float | None, Figure(PLAIN, "Least damping ratio")]  # of those that move the films
    modes: list[Mode]
    pneumatic_hammer: bool | None = None
    whirl_threshold: Annotated[float | None, Figure(SPEED, "Whirl threshold")] = None
    whirl_frequency: Annotated[float | None, Figure(FREQUENCY, "Whirl frequency")] = None
    # The threshold, or the highest speed that was tried.
    stable_up_to: Annotated[float | None, Figure(SPEED, "Stable up to")] = None
    # Those of the run-up at which an unbalance drives a mode that rings.
    critical_speeds: Annotated[list[float] | None, Figure(SPEED)] = None
    step_frequency: Annotated[float | None, Figure(FREQUENCY)] = None  # these two from the nonlinear response in time
    step_damping_ratio: Annotated[float | None, Figure(PLAIN, "Damping ratio, from the step")] = None
    unbalance_response: Annotated[dict[str, float], Figure(GAP, "Unbalance response")] = Field(default_factory=dict)
    # By bearing: how much of its least gap the orbit takes. `min_clearance` is what is left.
    orbit_closure: Annotated[dict[str, float], Figure(GAP, "Gap taken by the orbit")] = Field(default_factory=dict)


class Axes(Record):
    """None along an axis that no bearing carries."""

    x: float | None = None
    y: float | None = None
    z: float | None = None


Drift = Annotated[Axes | None, Figure(GAP)]  # in a timeline: how far a place has moved since the start


class LoadResult(Record):
    """The motion of a load's place, and its response to a small extra force there, with the rotor floating."""

    position: Annotated[Axes, Figure(LENGTH)]
    displacement: Annotated[Vector, DISPLACEMENTS]
    stiffness: Annotated[Axes, Figure(STIFFNESS, "Stiffness")]
    film: Annotated[Axes, Figure(COMPLIANCE, "Film compliance")]  # these three add up to the stiffness's inverse
    housing: Annotated[Axes, Figure(COMPLIANCE, "Housing compliance")]
    bending: Annotated[Axes, Figure(COMPLIANCE, "Bending compliance")]
    compliance: Annotated[dict[str, float], Figure(COMPLIANCE)]  # with the cross terms: xx, xy, ..., zz
    drift: Drift = None


class ToolStiffness(Record):
    """The stiffness, and its inverse split by cause."""

    stiffness: Annotated[float, Figure(STIFFNESS, "Stiffness")]
    film: Annotated[float, Figure(COMPLIANCE, "Film compliance")]
    housing: Annotated[float, Figure(COMPLIANCE, "Housing compliance")]
    bending: Annotated[float, Figure(COMPLIANCE, "Bending compliance")]
    displacement: Annotated[float | None, Figure(GAP, "Displacement")] = None  # under the case's loads


class ToolPoint(Record):
    x: ToolStiffness
    y: ToolStiffness
    z: ToolStiffness | None = None
    drift: Drift = None


class PumpResult(Record):
    flow: Annotated[float, Figure(FLOW, "Flow")]  # to the bearings
    pump_pressure: Annotated[float, Figure(PRESSURE, "Pressure at the pump")]
    line_loss: Annotated[float, Figure(PRESSURE, "Loss in the line")]
    at_limit: bool  # whether it gives all its flow, with its relief valve shut
    relief_flow: Annotated[float, Figure(FLOW, "Flow over the relief valve")] = 0.0
    relief_power: Annotated[float, Figure(POWER, "Heat of the relief valve")] = 0.0
    accumulator_oil: Annotated[float | None, Figure(VOLUME, "Oil in the accumulator")] = None


class ComponentResult(Record):
    """A user's own component: how its place moves, and its force on that place."""

    displacement: Annotated[Vector, DISPLACEMENTS]
    force: Annotated[Vector, FORCES]


class WarmUp(Record):
    heat: Annotated[float, Figure(POWER)]  # into the tank, at the start
    chiller_power: Annotated[float | None, Figure(POWER, "Chiller power that holds the rise")]
    end_temperature: Annotated[float, Figure(TEMPERATURE, "Tank at the end")]
    time_to_limit: Annotated[float | None, Figure(MINUTES, "Time to the allowed rise")]


class State(_Powers):
    """The figures of one converged steady state, rigid or coupled, in SI. They can also be read as keys.

    Attributes
    ----------
    displacement, force
        Of the rotor's point at the origin, and of all films on the rotor, with `x`, `y`, `z`, `rx`, `ry` and `rz`.
    stiffness, damping
        With `xx`, `xy` and so on. `array` is the 5 by 5 matrix, and `full_array` the 6 by 6 one with rz.
    flow, pumping_power, friction_power, temperature_rise, min_clearance
        Of all bearings together.
    bearings, parts, bolts, loads, pumps, components
        The figures of each, by its name.
    heat, dynamics, tool_point, warm_up
        Each is None where the case does not call for it.

    Examples
    --------
    >>> state = padflex.solve(journal).state
    >>> round(state.force.y), len(state.bearings["main"].recess_pressures)
    (4000, 4)
    """

    displacement: Annotated[Vector, DISPLACEMENTS]  # of the rotor's point at the origin
    drift: Drift = None  # of that point, where the case has neither loads nor a tool
    force: Annotated[Vector, FORCES]
    stiffness: Annotated[Matrix, STIFFNESSES]
    damping: Annotated[Matrix, DAMPINGS]
    main_load: str | None = None  # under [loads]; None for the origin
    # At the main load, with the rotor floating as far as the case lets it: xx, xy, ..., zz.
    compliance: Annotated[dict[str, float], Figure(COMPLIANCE)] = Field(default_factory=dict)
    # What a gauge there reads in the weakest direction that the bearings carry.
    least_stiffness: Annotated[float | None, Figure(STIFFNESS)] = None
    weakest_direction: str | None = None
    # These two are once the temperatures have followed the load: xx, xy, ..., zz.
    steady_stiffness: Annotated[dict[str, float] | None, STIFFNESSES] = None
    steady_compliance: Annotated[dict[str, float] | None, Figure(COMPLIANCE)] = None
    tilt_stiffness: Annotated[float, Figure(TILT_STIFFNESS)]  # the least, with the rotor free to shift
    min_clearance: Annotated[float, Figure(GAP)]  # of all bearings
    bearings: dict[str, BearingResult]
    parts: dict[str, PartResult]
    bolts: dict[str, BoltResult] = Field(default_factory=dict)
    # The share of the compliance at the main load that the faces of seats and fits make.
    contact_compliance_share: Annotated[float | None, Figure(SHARE, "Compliance in joints' faces")] = None
    loads: dict[str, LoadResult] = Field(default_factory=dict)
    pumps: dict[str, PumpResult] = Field(default_factory=dict)
    components: dict[str, ComponentResult] = Field(default_factory=dict)
    heat: HeatBalance | None = None
    dynamics: DynamicsResult | None = None
    tool_point: ToolPoint | None = None
    warm_up: WarmUp | None = None
    iterations: int
    residual: float
    residual_history: list[float]

    @property
    def relief_power(self) -> float:
        """What the pumps lose over their relief valves. It is no part of `total_power`, which is the bearings'."""
        return sum(pump.relief_power for pump in self.pumps.values())


class TimelineResult(Record):
    """What happens in a case's timeline, in SI. Its curves are under "timeline" in the result's `curves`."""

    times: Annotated[list[float], Figure(SECONDS)]  # those of `report_at` that the run has reached
    states: list[State]  # at each of those
    min_clearance: Annotated[float, Figure(GAP, "Least gap, over all the time")]
    # How far the place that moves most, of the loads and the tool, gets from where it starts.
    max_drift: Annotated[float, Figure(GAP, "Greatest drift")]
    max_temperature: Annotated[float | None, Figure(TEMPERATURE, "Highest temperature")]  # of the films and the parts
    lift_off_time: Annotated[float | None, Figure(SECONDS, "Lift-off after")]
    touchdown_time: Annotated[float | None, Figure(SECONDS, "Touchdown after")]
    touchdown_speed: Annotated[float | None, Figure(SPEED, "Speed at touchdown")]
    touchdown_bearing: str | None
    seized: bool  # whether it was heat that closed the gap
    # From when a supply starts to fail, to the touchdown or else to the end.
    hold_up_time: Annotated[float | None, Figure(SECONDS, "Hold-up time")]
    settling_time: Annotated[float | None, Figure(SECONDS, "Settled to 2 % after")]  # None if it still moves at the end
    end_time: Annotated[float, Figure(SECONDS, "End of the run")]
    steps: int


class Remedy(Record):
    """An input that moves a requirement, and the change of it alone that meets that. A solve has checked it."""

    input: str  # its name in words
    sensitivity: float  # the relative change of the requirement's value, for one of the input
    change: str = ""  # in words; empty where no value that was tried will do
    set: dict[str, Any] = Field(default_factory=dict)  # the same, as `--set` takes it
    margin: Annotated[float | None, Figure(SHARE)] = None  # that the requirement then has
    breaks: list[str] = Field(default_factory=list)  # the other requirements that then fail, and did not before


class Check(Record):
    """One requirement, where it is worst. `margin` is the share of the limit that is to spare; negative on a fail."""

    figure: str  # a figure of the same unit
    limit: float
    value: float | None
    margin: Annotated[float, Figure(SHARE)]
    passed: bool
    governed_by: str = ""  # the direction, bearing or body that gives the value
    doubt: str = ""  # why the value cannot be trusted to pass
    condition: str = ""  # that gives the value: one of the case's, "as written", "timeline" or "warmed up"
    margins: Annotated[dict[str, float], Figure(SHARE)] = Field(default_factory=dict)  # in each of those
    remedies: list[Remedy] = Field(default_factory=list)  # once `advise` has sought them
