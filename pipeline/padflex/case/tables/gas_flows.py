"""Flows of gas as data sheets give them, at a standard state. A result gives the volume at ambient pressure."""

from padflex.case import units
from padflex.case.tables.fluids import Gas, Liquid
from padflex.case.units.spelling import spelled

_FREEZING = 273.15  # kelvin
_STATES = {"standardfoot": "60 degF and 1 atm", "anrliter": "20 degC and 1 bar"}


def is_standard_flow(value: object, fluid: Liquid | Gas | None) -> bool:
    """Whether a value is a flow such as "2 slpm", and the fluid is a gas."""
    try:
        return isinstance(fluid, Gas) and units.is_kind(value, units.STANDARD_FLOW)
    except ValueError:
        return False  # the key's own check words the fault


def at_ambient(value: object, fluid: Liquid | Gas | None) -> object:
    """A standard flow as the volume flow of the same gas at its own temperature and ambient pressure.

    Any other value is given back as it is.
    """
    if not (isinstance(fluid, Gas) and is_standard_flow(value, fluid)):
        return value
    expansion = fluid.temperature / _FREEZING * units.ATMOSPHERE / fluid.ambient_pressure
    return units.Quantity.of(units.to_si(value, units.STANDARD_FLOW) * expansion, units.FLOW)


def standard_state_note(where: str, value: object, fluid: Liquid | Gas) -> list[str]:
    """Nothing, or the state at which a standard flow was read. Makers differ in that by up to 8 %."""
    if not is_standard_flow(value, fluid):
        return []
    state = _STATES.get(spelled(units.split(str(value))[1]).partition("/")[0], "0 degC and 1 atm")
    flow = units.from_si(units.to_si(at_ambient(value, fluid), units.FLOW), units.FLOW)
    return [f'{where}: "{value}" is read at the standard state of {state}. At the ambient state it is {flow}.']
