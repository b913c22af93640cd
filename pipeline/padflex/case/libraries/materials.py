"""Solid materials: the library, and constants given in a case."""

import re
from typing import Annotated, Any

from pydantic import Field

from padflex.case import units
from padflex.case.schema import Density, Table, quantity
from padflex.errors import suggest


def _entry(source: str, modulus: float, poisson: float, density: float, strength: float, *heat: float) -> Any:
    return {
        "source": source,
        "youngs_modulus": f"{modulus} GPa",
        "poisson_ratio": poisson,
        "density": f"{density} kg/m^3",
        "yield_strength": f"{strength} MPa",
        "thermal_expansion": f"{heat[0]} um/(m*K)",
        "thermal_conductivity": f"{heat[1]} W/(m*K)",
        "specific_heat": f"{heat[2]} J/(kg*K)",
    }


# The specific heats of Zhao's two are from his table. The others are usual handbook values, good to about 5 %.
LIBRARY: dict[str, dict[str, Any]] = {
    "bronze": _entry("C93200 (SAE 660) as cast; MakeItFrom data sheet", 100, 0.35, 8800, 130, 18, 59, 376),
    "grey-cast-iron": _entry(
        "EN-GJL-250, with its 0.1 % proof strength; FreeCAD material card, conductivity from MakeItFrom",
        *(115, 0.3, 7200, 165, 10, 46, 490),
    ),
    "malleable-cast-iron": _entry(
        "EN-GJMW-350-4; Faraci, Table 16, lower values. That grade states no yield strength: it and the density are "
        "from the FreeCAD material card of EN-GJMB-350-10",
        *(175, 0.271, 7200, 200, 10, 42, 470),
    ),
    "aluminium": _entry(
        "Wrought alloy; Zhao, Table 11. Yield strength from the FreeCAD material card of AlMgSi1 F31",
        *(71, 0.33, 2770, 260, 23, 167, 875),
    ),
    "steel": _entry(
        "Carbon steel; FreeCAD material card CalculiX-Steel. Yield strength of normalised C45, 16 to 100 mm, from "
        "the World Material data sheet",
        *(210, 0.3, 7900, 305, 12, 43, 470),
    ),
    "stainless-steel": _entry(
        "Austenitic; Zhao, Table 11. Yield strength is the ASTM A213 minimum for annealed 304, as tubingchina.com "
        "lists it",
        *(193, 0.31, 7750, 205, 17, 16, 480),
    ),
}
_ALIASES = {
    "aluminum": "aluminium",
    "cast-iron": "grey-cast-iron",
    "gray-cast-iron": "grey-cast-iron",
    "grey-iron": "grey-cast-iron",
    "malleable-iron": "malleable-cast-iron",
    "stainless": "stainless-steel",
}


def library_name(name: str) -> str:
    """The library's spelling of a name. Raises ValueError for one that it lacks."""
    key = re.sub(r"[\s_-]+", "-", name.strip().lower())
    key = _ALIASES.get(key, key)
    if key not in LIBRARY:
        raise ValueError(f'"{name}" is not in the material library. {suggest(key, [*LIBRARY, "cast-iron"])}')
    return key


class Material(Table):
    """Linear, isotropic and elastic. Constants given beside a library `name` replace the library's."""

    name: str | None = None
    source: str | None = None
    youngs_modulus: Annotated[float, quantity(units.MODULUS, 1e6, 1e21)]
    poisson_ratio: Annotated[float, Field(gt=-1, le=0.495, strict=True)]
    density: Density | None = None
    yield_strength: Annotated[float, quantity(units.STRESS, 1e3)] | None = None
    thermal_expansion: Annotated[float, quantity(units.EXPANSION, -1e-4, 1e-3)] | None = None
    thermal_conductivity: Annotated[float, quantity(units.CONDUCTIVITY, 1e-3, 1e7)] | None = None
    specific_heat: Annotated[float, quantity(units.SPECIFIC_HEAT, 1, 1e5)] | None = None

    @property
    def heat_per_kelvin(self) -> float | None:
        """Of a unit of its volume; None without a density and a specific heat."""
        return self.density * self.specific_heat if self.density and self.specific_heat else None

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, str):
            data = {"name": data}
        if isinstance(data, dict) and isinstance(data.get("name"), str):
            name = library_name(data["name"])
            return LIBRARY[name] | data | {"name": name}
        return data
