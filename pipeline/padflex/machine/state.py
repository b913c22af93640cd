"""A machine with its unknowns at some values, and what an engineer would ask of it there."""

from functools import cached_property

import numpy as np

from padflex.components.bodies import Deformed, Growths
from padflex.components.contact import Touching
from padflex.components.film_heat import FilmHeatEvaluation
from padflex.components.films import FilmEvaluation
from padflex.components.hydraulics import PumpEvaluation
from padflex.components.own import OwnEvaluation
from padflex.film.base import FilmState
from padflex.film.figures import Powers
from padflex.machine.deformation import PartDeformations
from padflex.machine.machine import Machine
from padflex.model.component import Compliance
from padflex.model.slow_motion import TOLERANCE, Coefficients, coefficients_of, following
from padflex.model.system import SystemState
from padflex.model.tangent import NEWTON_TOLERANCE, Tangent
from padflex.results import PumpResult
from padflex.support.arrays import Floats, Mask
from padflex.surfaces import RIGID


class MachineState(SystemState):
    """A machine under a condition, in balance or not. The lists have an entry for each of its films."""

    system: Machine
    deformed: Deformed
    _coefficients: Coefficients | None = None

    @property
    def machine(self) -> Machine:
        return self.system

    @property
    def speed(self) -> float:
        return self.condition.motion.speed

    @property
    def floating(self) -> Mask:
        """The coordinates that find their own balance under this condition."""
        return self.condition.free[: self.machine.coordinates]

    # The films

    @cached_property
    def film_evaluations(self) -> list[FilmEvaluation]:
        return [each for each in self.evaluations.values() if isinstance(each, FilmEvaluation)]

    @property
    def films(self) -> list[FilmState]:
        return [evaluation.state for evaluation in self.film_evaluations]

    @property
    def film_heats(self) -> list[FilmHeatEvaluation]:
        """The heat balances; none where the fluid keeps its temperature."""
        return [each.heat for each in self.film_evaluations if each.heat]

    @property
    def heat_to_cooling(self) -> float:
        """What the coolants, the frame and the parts of a given temperature take, in W."""
        return 0.0 - float(self.residual[list(self.machine.temperatures.coolants)].sum())

    @property
    def least_gaps(self) -> Floats:
        """Each as a share of its film's nominal clearance."""
        return np.array([evaluation.least_gap for evaluation in self.film_evaluations])

    @property
    def tightest(self) -> FilmEvaluation:
        """The film that is nearest to touchdown."""
        return min(self.film_evaluations, key=lambda evaluation: evaluation.margin)

    @property
    def total_powers(self) -> Powers:
        """Of all bearings."""
        of_compensators = [joint.powers(self.unknowns[joint.rows]) for joint in self.machine.compensators.values()]
        return sum([*(evaluation.powers for evaluation in self.film_evaluations), *of_compensators], Powers())

    @property
    def pumps(self) -> dict[str, PumpResult]:
        found = [each for each in self.evaluations.values() if isinstance(each, PumpEvaluation)]
        return {each.pump.supply.name: each.figures for each in found}

    @property
    def contact_load(self) -> float:
        """What the lands' roughness carries in all films together, in N."""
        return sum((each.load for each in self.evaluations.values() if isinstance(each, Touching)), 0.0)

    @property
    def own_components(self) -> dict[str, OwnEvaluation]:
        """The user's, by their names in the case."""
        found = [each for each in self.evaluations.values() if isinstance(each, OwnEvaluation)]
        return dict(zip(self.machine.case.components, found))

    # Motion and forces

    @property
    def exact_unknowns(self) -> Floats:
        """The unknowns, with the held ones exactly as they were given."""
        return np.where(self.condition.free, self.unknowns, self.condition.held_at)

    @property
    def displacement(self) -> Floats:
        """That of the rotor's point at the origin."""
        return self.machine.axes.motions @ self.exact_unknowns[:RIGID]

    @property
    def inner_forces(self) -> Floats:
        """On each coordinate, the force of all but the outside loads."""
        return -(self.residual + self.condition.load)[: self.machine.coordinates]

    @property
    def force(self) -> Floats:
        """That of all films on the rotor, with its moment about the origin."""
        on_rotor = sum(each.component.gap.rigid[:, :RIGID].T @ each.force for each in self.film_evaluations)
        return self.machine.axes.force_at_origin(np.asarray(on_rotor))

    @property
    def gross_forces(self) -> Floats:
        """The films' forces on the coordinates, with no cancelling."""
        return np.sum([evaluation.gross_forces for evaluation in self.film_evaluations], axis=0)

    def quick_tangent(
        self, floating: Mask, tolerance: float = NEWTON_TOLERANCE, compliance: Compliance | None = None
    ) -> Tangent:
        """The tangent for a load that is too quick for the temperatures, with the `floating` coordinates free."""
        return Tangent(self, self.machine.layout.padded(floating) | following(self), tolerance, compliance)

    def coefficients(self, tolerance: float = TOLERANCE, guess: Floats | None = None) -> Coefficients:
        """Its stiffness and damping. They are found once, so the arguments count only in the first call."""
        if self._coefficients is None:
            self._coefficients = coefficients_of(self, tolerance, guess)
        return self._coefficients

    @property
    def known_coefficients(self) -> Coefficients | None:
        return self._coefficients

    # The parts

    @property
    def growths(self) -> Growths:
        return self.deformed.growths

    @cached_property
    def parts(self) -> PartDeformations:
        """The displacements and stresses inside the elastic parts."""
        return PartDeformations(self.deformed, self.unknowns, self.speed)
