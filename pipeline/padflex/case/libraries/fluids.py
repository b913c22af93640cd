"""The fluids that a case may name."""

import re
from typing import Any

from padflex.errors import suggest
from padflex.fluids.viscosity import from_walther, to_walther


def _oil(source: str, at_40: float, at_100: float, density: float) -> dict[str, Any]:
    """The last four values are usual for mineral oil, and assumed for all of them."""
    return {
        "source": source,
        "viscosity_points": [
            {"temperature": "40 degC", "viscosity": f"{at_40} cSt"},
            {"temperature": "100 degC", "viscosity": f"{at_100:.4g} cSt"},
        ],
        "density": f"{density} kg/m^3",
        "specific_heat": "2000 J/(kg*K)",
        "thermal_conductivity": "0.13 W/(m*K)",
        "thermal_expansion": "6.3e-4 1/K",
        "bulk_modulus": "1.5 GPa",
    }


def _gas(source: str, viscosity: float, constant: float, heats: float, sutherland: float) -> dict[str, Any]:
    return {
        "kind": "gas",
        "source": source,
        "viscosity": f"{viscosity} Pa*s",
        "viscosity_temperature": "20 degC",
        "sutherland_constant": f"{sutherland} K",
        "gas_constant": f"{constant} J/(kg*K)",
        "heat_capacity_ratio": heats,
    }


def _like_millube_5(at_40: float) -> float:
    """At 100 degC, for an oil whose ASTM D341 line is parallel to that of Millube 5."""
    return 1e6 * float(from_walther(to_walther(at_40 * 1e-6) - to_walther(4.5e-6) + to_walther(1.46e-6)))


_THIN = {2: 2.2, 3: 3.2, 5: 4.6, 7: 6.8}
_GRADES = {
    15: 3.5,
    22: 4.5,
    32: 5.5,
    46: 6.5,
    68: 8.5,
    100: 11.4,
    150: 14.5,
    220: 19,
    320: 24.5,
    460: 32,
    680: 42,
    1000: 55,
    1500: 74,
}
_MILLUBE = {
    5: (4.5, 1.46, 821), 22: (19.8, 3.9, 862), 32: (30, 5.2, 873), 46: (44.2, 6.7, 893), 68: (68, 8.9, 881),
    100: (102, 11.5, 885), 155: (141.2, 14.1, 887),
}  # fmt: skip
_WATER = {1: 1.7309, 10: 1.3059, 20: 1.0016, 30: 0.7972, 40: 0.6527, 60: 0.466, 80: 0.3541, 100: 0.2816}
AIR_SUTHERLAND = 119.0
_SUTHERLAND = "Sutherland's constant through CoolProp's viscosities at 20 and 100 degC"
_GASES = {
    "nitrogen": (1.753e-5, 296.8, 1.401, 112),
    "helium": (1.962e-5, 2077.3, 1.667, 76),
    "argon": (2.231e-5, 208.1, 1.67, 153),
    "carbon dioxide": (1.467e-5, 188.9, 1.297, 263),
    "hydrogen": (8.797e-6, 4124.5, 1.406, 79),
}

LIBRARY: dict[str, dict[str, Any]] = {
    **{
        f"ISO VG {grade}": _oil("ISO 3448; slope and density of Millube 5", at_40, _like_millube_5(at_40), 821)
        for grade, at_40 in _THIN.items()
    },
    "ISO VG 10": _oil("ISO 3448; the rest as Velocite 6 in Faraci, Table 3", 10, 2.62, 841.3),
    **{
        f"ISO VG {grade}": _oil(
            "ISO 3448; typical value at 100 degC from Lubesolut's table; density assumed", grade, hot, 875
        )
        for grade, hot in _GRADES.items()
    },
    "Mobil Velocite 6": _oil("Faraci, Table 3", 10, 2.62, 841.3),
    "Kristol M10": _oil("Zhao, Figure 50, with its mean density; at 100 degC as Velocite 6", 10, 2.62, 848),
    **{f"Millube {grade}": _oil("Zhao, Table 39", *values) for grade, values in _MILLUBE.items()},
    "water": {
        "source": "CoolProp; all but the viscosity at 20 degC",
        "viscosity_law": "exponential",
        "viscosity_points": [{"temperature": f"{t} degC", "viscosity": f"{value} cP"} for t, value in _WATER.items()],
        "density": "998.2 kg/m^3",
        "specific_heat": "4184 J/(kg*K)",
        "thermal_conductivity": "0.598 W/(m*K)",
        "bulk_modulus": "2.18 GPa",
    },
    "air": _gas(f"Belforte and others, near 293 K; {_SUTHERLAND}", 1.81e-5, 287.6, 1.4, AIR_SUTHERLAND),
    **{name: _gas(f"CoolProp at 20 degC; {_SUTHERLAND}", *values) for name, values in _GASES.items()},
}


def _key(name: str) -> str:
    """A name without its case, its marks and the words that may be left out. A mark between digits is a decimal one.

    A thin oil may go by its viscosity at 40 degC: ISO VG 4.6 is ISO VG 5.
    """
    key = re.sub(r"(?<=\d)[^a-z0-9]+(?=\d)", "@", name.lower())
    key = re.sub(r"@0+$", "", re.sub(r"[^a-z0-9@]", "", key)).replace("@", ".")
    key = re.sub(r"^(iso)?(vg)?(?=\d)|^mobil|no?(?=\d)", "", key)
    return {str(at_40): str(grade) for grade, at_40 in _THIN.items()}.get(key, key)


def library_fluid(name: str) -> dict[str, Any]:
    """Raises ValueError."""
    for known, entry in LIBRARY.items():
        if _key(known) == _key(name):
            return entry | {"name": known}
    raise ValueError(f'"{name}" is not in the fluid library. {suggest(name, LIBRARY)}')
