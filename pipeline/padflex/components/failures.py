"""The physical reasons for which a machine has no state at some values of its unknowns."""

from padflex.solvers.failures import Stalled

TOUCHDOWN = 0.01  # of the nominal clearance: about the roughness of a lapped face
WIDEST_GAP = 300  # times the nominal clearance: beyond this there is no film
HOTTEST = 250  # kelvin above the supply
COLDEST = -100


class GapCloses(Stalled):
    """The two faces of a film touch."""

    def __init__(self, bearing: str) -> None:
        super().__init__(f'the gap of bearing "{bearing}" closes')
        self.bearing = bearing


class GapOpens(Stalled):
    """Nothing holds the two faces of a film together."""

    def __init__(self, bearing: str) -> None:
        super().__init__(f'the gap of bearing "{bearing}" opens without end')


class JointOpens(Stalled):
    """A seat or a fit has lost all contact. The message names its key, and the remedy."""


class ThermalRunaway(Stalled):
    """A film's temperature leaves the range in which the laws of its fluid hold."""
