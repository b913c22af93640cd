"""The linear algebra of a small change about one state: a step of Newton's method, a stiffness, a response.

The unknowns fall into three groups.

- The *held* ones move as they are told to.
- The *iterated* ones, x, are the deflections and nearly all temperatures. There may be thousands. Their rows are
  the identity plus a few strong modes, so a Krylov solver needs only a few products with the tangent, and no matrix.
- The *direct* ones, d, are all other free unknowns, and are few. Each is moved by a unit while x follows it. That gives
  their condensed tangent as a small dense matrix, which is then inverted:

      K = R_dd - R_dx R_xx^-1 R_xd

The mean temperature of a film with rigid sides is a direct one, since heat may run away in it. In a laminar film it
cannot do so by itself. Where there are many such *calm* ones, they are iterated too, which spares a column for each.

K also tells whether the state is stable. A product with the tangent costs one back-substitution in each film, with the
factors that the film's own solve has left, and one product with each part's compliance.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from padflex.model.component import Compliance, Wanted
from padflex.model.layout import HYDRAULIC_KINDS, STAGES, Kind
from padflex.model.system import SystemState, UnitMoves
from padflex.solvers.failures import singular_as_failure
from padflex.solvers.krylov import Columns, KrylovSpace
from padflex.solvers.stability import RANK_TOLERANCE, unstable_stage
from padflex.support.arrays import Floats, Indices, Mask

NEWTON_TOLERANCE = 1e-5  # the relative accuracy that a step of Newton's method needs
_SURE_OF_THE_SIGN = 1e-7
_MANY_CALM = 3
_HEAT = STAGES[Kind.TEMPERATURE]
# Stages before all others, for unknowns that are taken to follow the bodies at once.
_LINES_FIRST = min(STAGES.values()) - 1
_HEAT_FIRST = _LINES_FIRST - 1


class Reaction(NamedTuple):
    """Small changes that leave the free unknowns in balance. Both are (unknown, case)."""

    change: Floats  # of the unknowns
    residual: Floats  # of R: in a held unknown's row, the force that moves it


class Tangent:
    """A state's response to small disturbances, while its `free` unknowns find their balance again.

    `tolerance` is that of the iterated unknowns. A `compliance` takes the place of that of all the elastic parts, so
    that some may count as rigid. A `lag` holds back the layout's `uncooled` temperatures: it is added to the identity
    in their rows. The methods raise Singular.
    """

    def __init__(
        self,
        state: SystemState,
        free: Mask,
        tolerance: float = NEWTON_TOLERANCE,
        compliance: Compliance | None = None,
        lag: float = 0.0,
        iterates_the_calm: bool = True,
    ) -> None:
        system = state.system
        self.state = state
        self.wanted = Wanted(heat=bool(free[system.is_temperature].any()), exact=tolerance < NEWTON_TOLERANCE)
        self._free = free
        self._tolerance = tolerance
        self._compliance = compliance or state.deformed.compliance
        self._lag = lag
        self._scales = system.layout.scales[:, None]
        self._has_calm = iterates_the_calm and self.wanted.heat and (free & state.is_calm).sum() >= _MANY_CALM
        is_iterated = system.layout.iterated | (state.is_calm if self._has_calm else False)
        self._direct = np.flatnonzero(free & ~is_iterated)
        self._iterated = np.flatnonzero((free & is_iterated) | system.is_deflection)
        self._per_unit: Reaction | None = None  # for a move of each direct unknown by its scale
        self._space = KrylovSpace(len(self._iterated))
        self._residual_rows = slice(None) if self.wanted.heat else np.flatnonzero(~system.is_temperature)
        self._basis_residuals = Columns(len(self._scales[self._residual_rows]))  # R's change along that space's basis

    def reaction(
        self, moves: Floats | None = None, forces: Floats | None = None, guess: Floats | None = None
    ) -> Reaction:
        """The changes for columns of disturbances, of which at least one must be given.

        `moves` are those of the held unknowns; in the row of a deflection it is a further growth. `forces` act on the
        unknowns from outside, and so count as minus R. `guess` is one at the changes, and only saves work.
        """
        given = moves if moves is not None else forces
        assert given is not None
        moves = np.zeros_like(given) if moves is None else moves
        forces = np.zeros_like(given) if forces is None else forces
        with singular_as_failure():
            if not len(self._direct):
                return self._followed(moves, forces, guess)
            first = (
                self._followed(moves, forces, guess) if self._per_unit else self._with_unit_moves(moves, forces, guess)
            )
            assert self._per_unit
            unbalanced = first.residual[self._direct] / self.state.row_scales[self._direct, None]
            amounts = -np.linalg.pinv(self._condensed, rcond=RANK_TOLERANCE) @ unbalanced
        return Reaction(
            first.change + self._per_unit.change @ amounts, first.residual + self._per_unit.residual @ amounts
        )

    @cached_property
    def unstable_stage(self) -> int | None:
        """The first of the layout's stages in which a small disturbance of the free unknowns runs away, if any."""
        if not len(self._direct):
            return None
        if not self._per_unit:
            self.reaction(np.zeros((self.state.system.size, 1)))
        stages = self.state.system.layout.stages[self._direct]
        found = self._unstable_among(stages)
        if self._has_calm:  # K is then the stiffness for slow loads, which does not tell why it is lost
            return (self._with_the_heat_held() if found is None else self._remade(self._tolerance)).unstable_stage
        if found is None or not self.wanted.heat:
            return found
        # An insulated part under a film that passes next to no oil loses next to no heat. That little is the difference
        # of two large flows of heat, and only a very exact tangent has its sign.
        if found == _HEAT and unstable_stage(self._condensed, stages, self._tolerance) is None:
            return None if self._tolerance <= _SURE_OF_THE_SIGN else self._remade(_SURE_OF_THE_SIGN).unstable_stage
        # The bodies were judged with the direct temperatures held and the others following. No real disturbance is
        # like that, so it is enough if they are stable with all of them following, and with all held.
        holds_slowly = found != _HEAT and self._unstable_among(np.where(stages == _HEAT, _HEAT_FIRST, stages)) is None
        return None if holds_slowly and self._with_the_heat_held().is_stable else found

    def _unstable_among(self, stages: Indices) -> int | None:
        """The first stage in which K lets a disturbance run away, if any. `stages` has that of each direct unknown."""
        found = unstable_stage(self._condensed, stages)
        # A film that is fed from a duct may have no stiffness at all while that duct's pressure is held. But a line
        # stores no oil, so its pressure follows at once, and it is enough if the bodies are stable with it following.
        is_line = self.state.system.layout.of_kind(*HYDRAULIC_KINDS)[self._direct]
        if found is not None and is_line.any():
            with_lines_first = unstable_stage(self._condensed, np.where(is_line, _LINES_FIRST, stages))
            return None if with_lines_first is None else max(found, with_lines_first)
        return found

    def _with_the_heat_held(self) -> "Tangent":
        free = self._free & ~self.state.system.is_temperature
        return Tangent(self.state, free, self._tolerance, self._compliance)

    def _remade(self, tolerance: float) -> "Tangent":
        """With the calm temperatures among the direct unknowns."""
        return Tangent(self.state, self._free, tolerance, self._compliance, self._lag, iterates_the_calm=False)

    @property
    def is_stable(self) -> bool:
        return self.unstable_stage is None

    @property
    def _condensed(self) -> Floats:
        """K, scaled."""
        assert self._per_unit
        return self._per_unit.residual[self._direct] / self.state.row_scales[self._direct, None]

    def _with_unit_moves(self, moves: Floats, forces: Floats, guess: Floats | None) -> Reaction:
        """As `_followed`. The direct unknowns' unit moves are found alongside, since all share one Krylov space."""
        cases = moves.shape[1]
        # Columns of very different sizes would not be solved to the same accuracy.
        size = max(float(np.abs(moves / self._scales).max()), 1e-3)
        unit_moves = np.zeros((len(moves), len(self._direct)))
        unit_moves[self._direct, np.arange(len(self._direct))] = size * self._scales[self._direct, 0]
        none = np.zeros_like(unit_moves)
        all_guesses = None if guess is None else np.hstack([guess, unit_moves])
        change, residual = self._followed(np.hstack([moves, unit_moves]), np.hstack([forces, none]), all_guesses)
        self._per_unit = Reaction(change[:, cases:] / size, residual[:, cases:] / size)
        if self.wanted.heat:
            self.state.unit_moves = UnitMoves(self._direct, self._per_unit.change)
        return Reaction(change[:, :cases], residual[:, :cases])

    def _followed(self, moves: Floats, forces: Floats, guess: Floats | None) -> Reaction:
        """The changes when only the iterated unknowns find their balance."""
        iterated = self._iterated
        scales = self._scales[iterated]
        change = moves.copy()
        change[iterated] = 0
        if guess is not None:
            change[iterated] = guess[iterated]
            change[self._direct] = guess[self._direct]
        elif self.wanted.heat and (known := self.state.unit_moves):
            change[iterated] = (known.changes @ (moves[known.moved] / self._scales[known.moved]))[iterated]
        residual = self.state.residual_change(change, self.wanted) - forces if change.any() else -forces
        if not len(iterated):
            return Reaction(change, residual)

        def apply(directions: Floats) -> Floats:
            trial = np.zeros((len(change), directions.shape[1]))
            trial[iterated] = directions * scales
            its_residual = self.state.residual_change(trial, self.wanted)
            self._basis_residuals.append(its_residual[self._residual_rows])
            return self._iterated_imbalance(trial, its_residual)

        targets = moves[iterated] / scales - self._iterated_imbalance(change, residual)
        found = np.linalg.norm(change[iterated] / scales, axis=0)
        weights = self._space.weights(apply, targets, self._tolerance, found)
        residual[self._residual_rows] += self._basis_residuals.all @ weights
        change[iterated] += self._space.basis.all @ weights * scales
        return Reaction(change, residual)

    def _iterated_imbalance(self, change: Floats, residual: Floats) -> Floats:
        """The rows of the iterated unknowns for a change and its change of R, each over its unknown's scale.

        The parts grow with the temperatures that would be left once these rows were corrected, as in a sweep of Gauss
        and Seidel. In balance that is the same, and on the way there it saves a product.
        """
        state = self.state
        rows = self._iterated
        is_deflection = state.system.is_deflection[rows]
        deflection = self._compliance(-residual)
        imbalance = residual[rows] / state.residual_sizes[rows, None]
        if self.wanted.heat:
            corrected = change.copy()
            corrected[rows] -= imbalance * self._scales[rows]
            deflection += state.deformed.growth_change(corrected)
        if self._lag:
            imbalance += self._lag * (state.system.layout.uncooled[:, None] * change / self._scales)[rows]
        rows = rows[is_deflection]
        imbalance[is_deflection] = (change[rows] - state.condition.elasticity * deflection[rows]) / self._scales[rows]
        return imbalance
