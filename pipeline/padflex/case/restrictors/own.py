"""A restrictor whose law is a function of the user's."""

from dataclasses import dataclass

from padflex.case.extensions import OwnTable
from padflex.case.restrictors.base import DesignPoint, FlowLaw, Law, Pressures, RestrictorTable
from padflex.errors import InputError
from padflex.fluids.oil import Oil


class OwnRestrictor(RestrictorTable, OwnTable):
    def law(self, design: DesignPoint) -> Law:
        return _OwnLaw(self)


@dataclass(frozen=True)
class _OwnLaw(FlowLaw):
    table: OwnRestrictor

    def flow(self, pressures: Pressures, oil: Oil) -> float:
        """A recess's pressure is never below ambient, though a search may try that. There the law runs straight on."""
        supply, recess = map(float, pressures)
        if recess < 0:
            step = 1e-6 * abs(supply) + 1.0
            at_ambient = self.flow(Pressures(supply, 0.0), oil)
            return at_ambient + recess * (self.flow(Pressures(supply, step), oil) - at_ambient) / step
        where = f"a supply pressure of {supply:.6g} Pa and a recess pressure of {recess:.6g} Pa"
        flow = self.table.called(supply, recess, oil, where=where)
        if flow.ndim:
            raise InputError(f"Your {self.table.extension.name} gave several numbers. It must give one flow, in m^3/s.")
        return float(flow)
