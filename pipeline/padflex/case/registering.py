"""The two public decorators by which users add their own kinds. docs/extending.md has a whole example of each."""

from collections.abc import Callable

from padflex.case.extensions import Function, registering
from padflex.case.restrictors import BUILT_IN_KINDS
from padflex.case.restrictors.own import OwnRestrictor
from padflex.case.tables.components import OwnComponentTable


def register_restrictor(kind: str, /, **keys: str) -> Callable[[Function], Function]:
    """Make a function the law of a new kind of restrictor.

    The function is called as ``function(supply_pressure, recess_pressure, oil, **keys)``, with the two gauge pressures
    in Pa, and gives the flow into the recess in m^3/s. `oil` has the `viscosity` in Pa s and the `density` in kg/m^3.
    A recess may be above its supply pressure, so the law must give a backward flow too. padflex finds its slopes.

    Parameters
    ----------
    kind
        What a case writes as the restrictor's `kind`. Registering a kind again replaces it for later cases.
    **keys
        The further keys of the restrictor's table, each with a unit that it might be written in, or "" for a plain
        number. The function gets their values in SI. A key with a default there, in SI, may be left out.

    Returns
    -------
    callable
        A decorator, which gives the function back as it is.

    Examples
    --------
    >>> @padflex.register_restrictor("linear", conductance="l/(min*bar)")
    ... def linear(supply_pressure, recess_pressure, oil, conductance):
    ...     return conductance * (supply_pressure - recess_pressure)
    >>> restrictor = {"kind": "linear", "conductance": "0.005 l/(min*bar)"}
    >>> state = padflex.solve(journal.with_values({"bearings.main.restrictor": restrictor})).state
    >>> drops = sum(50e5 - pressure for pressure in state.bearings["main"].recess_pressures)
    >>> round(state.flow * 6e4 / (drops / 1e5), 6)
    0.005
    """
    leading = ("supply_pressure", "recess_pressure", "oil")
    return registering("restrictor", kind, keys, leading, OwnRestrictor, BUILT_IN_KINDS)


def register_component(kind: str, /, **keys: str) -> Callable[[Function], Function]:
    """Make a function the force of a new kind of component, which a case lists under ``[components]``.

    A component acts between the ground and one place, which its table gives as a load's does. The function is called
    as ``function(displacement, **keys)``, where `displacement` is an array of that place's three shifts in m and three
    turns in rad. It gives the force on the place: three numbers in N, or six with the moments in N m. padflex finds its
    stiffness, which then counts in every figure.

    Parameters
    ----------
    kind
        What a case writes as the component's `kind`. Registering a kind again replaces it for later cases.
    **keys
        The further keys of the component's table, as for `register_restrictor`.

    Returns
    -------
    callable
        A decorator, which gives the function back as it is.

    Examples
    --------
    >>> @padflex.register_component("spring", stiffness="N/um")
    ... def spring(displacement, stiffness):
    ...     return -stiffness * displacement[:3] * [1, 1, 0]
    >>> table = {"kind": "spring", "at": {"z": "0 mm"}, "stiffness": "100 N/um"}
    >>> state = padflex.solve(journal.with_values({"components": {"seal": table}})).state
    >>> round(state.force.y + state.components["seal"].force.y)
    4000
    """
    return registering("component", kind, keys, ("displacement",), OwnComponentTable)
