"""The ways in which data sheets print a number and its unit.

A unit's text may have several readings: "W/mK" is a conductivity, and "kg/cm2" a pressure. `readings` lists them, and
the kind of quantity that a key wants picks one.
"""

import itertools
import math
import re
import threading
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import pint

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POWER = r"(?:\^-?[1-9])?"
_FACTOR = rf"\(?(?:[A-Za-z]+|1){_POWER}\)?{_POWER}"
_UNIT = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,7}}")
_ANY_CASE = ("bar barg psi psig ksi rpm cSt cP cps deg degC degF micron microns thou mil inch in ft kgf lbf lb lbs kg "
             "kN kPa GPa Hz kHz kW kJ hp Btu min rev gpm lpm cfm ppm")  # fmt: skip
_SPELLING = {word.lower(): word for word in _ANY_CASE.split()}
_SPELLING |= {"Mpa": "MPa", "MPA": "MPa", "MM": "mm", "CM": "cm", "UM": "um", "per": "/"}
_SPELLING |= {"mD": "millidarcy", "darcies": "darcy", "darcy": "darcy", "millidarcies": "millidarcy"}
_STANDARD_VOLUMES = {
    r"(?i:slpm|slm|nlpm)": "normalliter/min",
    r"(?i:sccm)": "millinormalliter/min",
    r"(?i:scfm)": "standardfoot/min",
    r"(?i:scfh)": "standardfoot/h",
    r"(?:N[lL]|ln|s[lL]|SL)(/\w+)": r"normalliter\1",
    r"Nm\^?3(/\w+)": r"normalcube\1",
    r"(?:[lL]|dm\^?3)(/\w+) *\(?ANR\)?": r"anrliter\1",
}
_WEIGHTS = {"kg": "kgf", "g": "gf", "lb": "lbf", "lbs": "lbf", "oz": "ozf", "t": "tf", "tonne": "tf", "tonnes": "tf"}
_TWO_MEANINGS = {"cps": ("cP", "Hz")}
_PINT = threading.Lock()  # a registry is not safe from threads


class Size(NamedTuple):
    factor: float  # to SI
    dimension: Any


def _comma_hint(text: str, number: str, unit: str) -> str:
    meanings = []
    for grouping, decimal in (".,", ",."):
        if re.fullmatch(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{grouping}]\d{{3}})+)([{decimal}]\d+)?", number):
            meanings.append(f'"{number.replace(grouping, "").replace(decimal, ".")}{unit}"')
    advice = f"Write {' or '.join(meanings)}" if meanings else "Write it with a decimal point and no other mark"
    return f'"{text}" has a comma, which may mark decimals or thousands. {advice}.'


def split(text: str) -> tuple[float, str]:
    """The number and the unit's text, which may be empty. It takes "1 500", "3 1/8" and "12 x 10^-6" too."""
    if len(text) > 80:
        raise ValueError(f'"{text[:20]}..." is too long for a number and its unit.')
    clean = re.sub(r"(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text))
    clean = re.sub(r"[⁻⁰¹²³⁴-⁹¼-¾⅐-⅞]+", lambda sign: unicodedata.normalize("NFKC", sign[0]), clean)
    clean = clean.replace("−", "-").replace("–", "-").replace("⁄", "/").strip()
    if grouped := re.match(r"[-+]?[1-9]\d{0,2}([\s'’]\d{3})+(?![\d/])", clean):
        clean = re.sub(r"[\s'’]", "", grouped[0]) + clean[grouped.end() :]
    if found := re.fullmatch(r"([-+]?[\d.]*,\d[\d.,]*)(.*)", clean, re.DOTALL):
        raise ValueError(_comma_hint(text, found[1], found[2]))
    if found := re.fullmatch(r"([-+]?)(?:(\d+)[\s-]+)?(\d+)/([1-9]\d*)(?![\d.,])\s*(.*)", clean, re.DOTALL):
        return float(found[1] + "1") * (int(found[2] or 0) + int(found[3]) / int(found[4])), found[5]
    tens = r"(?:\s*[x×*·\s]\s*10(?:\^|\*\*|(?=-))\(?([-+]?\d{1,2})\)?)?"
    found = re.fullmatch(rf"([-+]?{_DECIMAL}){tens}\s*(.*)", clean, re.DOTALL)
    if not found or not math.isfinite(number := float(found[1]) * 10.0 ** int(found[2] or 0)):
        raise ValueError(f'"{text}" does not start with a finite number.')
    return number, found[3]


def spelled(unit: str) -> str:
    """Words joined by * and /, with powers after ^."""
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°").replace("″", '"'))
    unit = unit.replace("μ", "u").replace("−", "-").replace("**", "^").replace('"', "inch")
    for pattern, meaning in _STANDARD_VOLUMES.items():
        if found := re.fullmatch(pattern, unit.strip()):
            unit = found.expand(meaning)
    unit = re.sub(r"(?<=[A-Za-z\d])(?=°)", " ", unit)
    unit = re.sub(r"(?:°|\bdeg(?:rees?)?)\.?\s*([CF])\b", r"deg\1", re.sub(r"°\s*K\b", "K", unit)).replace("°", "deg")
    unit = re.sub(r"\b(bar|psi)\s*\(g\)", r"\1", unit, flags=re.IGNORECASE)
    unit = re.sub(r"\bsq\.?\s*([a-z]+)", r"\1^2", re.sub(r"\bcu\.?\s+([a-z]+)", r"\1^3", unit))
    unit = re.sub(r"[A-Za-z]+", lambda word: _SPELLING.get(word[0], _SPELLING.get(word[0].lower(), word[0])), unit)
    unit = re.sub(r"(?<=\^\d)(?=[A-Za-z])|(?<=\^-\d)(?=[A-Za-z])", " ", re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1", unit))
    unit = re.sub(r"\.?\s*([*/^])\s*", r"\1", unit.strip().rstrip("."))
    unit = re.sub(r"[\s.·⋅∙•×]+|-(?=[A-Za-z])", "*", unit)
    return "1" + unit if unit.startswith("/") else unit


@cache
def _registry() -> Any:
    return pint.UnitRegistry(str(Path(__file__).with_name("units.txt")))


@lru_cache(maxsize=4096)
def size_of(unit: str) -> Size | None:
    """Of a spelled unit as it stands; None for what is no unit. The pattern keeps arithmetic away from pint."""
    if not _UNIT.fullmatch(unit):
        return None
    with _PINT:
        try:
            base = _registry().Quantity(1.0, _registry().parse_units(unit)).to_root_units()
        except Exception:  # pint's parser raises errors of many unrelated types
            return None
    return Size(float(base.magnitude), base.dimensionality)


def _is_symbol(word: str) -> bool:
    """pint would take any s for a plural, and any prefix on a degree: but "mK" on a data sheet is a metre kelvin."""
    if not (size := size_of(word)):
        return False
    plural = word.endswith("s") and size_of(word[:-1]) == size
    return (not plural or len(word) > 4 or word in ("lbs", "kgs", "hrs", "mins", "secs", "mils", "ins", "kips")) and (
        not re.fullmatch(r"(da|[GMkhdcmun])([KCF]|deg[CF]|t|tf)", word) or word == "ft"
    )


def _products(word: str, most: int = 3) -> Iterator[list[str]]:
    """The ways to cut a run of letters into symbols."""
    if _is_symbol(word):
        yield [word]
    for cut in range(1, len(word)) if most > 1 and len(word) < 12 else ():
        if _is_symbol(word[:cut]):
            yield from ([word[:cut], *rest] for rest in _products(word[cut:], most - 1))


def _meanings(word: str, in_denominator: bool) -> list[list[str]]:
    """A symbol is cut only below the line, as in "kg/ms". No cut gives one dimension twice: "mm" is no area."""
    if word in _TWO_MEANINGS:
        return [[each] for each in _TWO_MEANINGS[word]]
    if _is_symbol(word) and not in_denominator:
        return [[word]]
    return [
        symbols
        for symbols in _products(word)
        if len({str(size.dimension) for size in map(size_of, symbols) if size}) == len(symbols)
    ]


@lru_cache(maxsize=512)
def readings(unit: str) -> tuple[Size, ...]:
    """The plainest first, and last those that take a mass for its weight."""
    pieces = re.split(r"([A-Za-z]+)", spelled(unit))
    options = [
        _meanings(piece, "/" in "".join(pieces[:place])) if place % 2 else [[piece]]
        for place, piece in enumerate(pieces)
    ]
    texts = []
    for choice in itertools.islice(itertools.product(*options), 64):
        texts.append(text := "".join("*".join(symbols) for symbols in choice))
        if text.count("/") == 1 and "(" not in text:
            texts.append(text.replace("/", "/(") + ")")  # "J/kg K"
    texts += [re.sub(r"[A-Za-z]+", lambda word: _WEIGHTS.get(word[0], word[0]), text) for text in texts]
    return tuple(dict.fromkeys(filter(None, map(size_of, texts))))
