"""Bearing coefficients as the files that `BearingElement.load` of ROSS (ross-rotordynamics) reads."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from padflex.analysis.dynamics.per_bearing import bearing_coefficients
from padflex.analysis.solution import solution_of
from padflex.analysis.solve import solve
from padflex.case import units
from padflex.case.model import CASE, Case
from padflex.case.units.given import as_in_a_file
from padflex.errors import InputError
from padflex.results import State
from padflex.studies.values import about, values_of
from padflex.support.arguments import PATH, TEXT, takes
from padflex.support.arrays import Floats
from padflex.support.files import file_name, filling, write_text

_SPEED_KEY = {2: "frequency", 3: "speed"}  # by release
_NOTABLE = 0.05  # of the machine's tilt stiffness, or of a bearing's direct stiffness


def _speeds(case: Case, given: Any) -> list[float]:
    if given is None:
        top = (case.dynamics and case.dynamics.max_speed) or case.operation.speed
        unfed = any(getattr(bearing, "recess_count", 1) == 0 for bearing in case.bearings.values())
        speeds = np.linspace(top / 2 * unfed, top, 9).tolist()
    else:
        with about("speeds"):
            speeds = [units.to_si(value, units.SPEED) for value in values_of("speed", given)]
    if min(speeds) < 0 or len(speeds) > 1000:
        raise InputError("speeds: give up to 1000, and none below zero: ROSS turns its rotors from +x toward +y.")
    return sorted(set(speeds))


def _losses(bearing: str, stiffness: Floats, state: State) -> Iterator[str]:
    """The warnings for what a ROSS element has no place for. `stiffness` is the bearing's, 6 by 6 at its node."""
    tilting = max(stiffness[3, 3], stiffness[4, 4])
    if tilting > _NOTABLE * abs(state.tilt_stiffness) and tilting > 1e-9 * np.abs(stiffness).max():
        yield (
            f'Bearing "{bearing}": its tilt stiffness of {units.from_si(tilting, units.TILT_STIFFNESS, 3)} is not '
            "exported, since an element of ROSS has forces alone. The tilting modes there will be too low."
        )
    if max(np.abs(stiffness[:2, 2]).max(), np.abs(stiffness[2, :2]).max()) > _NOTABLE * np.abs(stiffness[:3, :3]).max():
        yield f'Bearing "{bearing}": it couples radial and axial motion, which an element of ROSS does not.'


@takes(case=CASE, out=PATH, mesh=TEXT)
def export_ross(
    case: Case,
    out: str | PathLike[str],
    speeds: str | Iterable[str] | None = None,
    *,
    mesh: str = "normal",
    cache: bool = True,
) -> tuple[list[Path], list[str]]:
    """Write each bearing's stiffness and damping against speed, as a bearing element for ROSS.

    Parameters
    ----------
    case
        The machine.
    out
        The folder for NAME.ross2.toml and NAME.ross3.toml, which ROSS 2 and ROSS 3 read.
    speeds
        A list, or a range such as "0 rpm:3000 rpm:7".
    mesh, cache
        As for `solve`.

    Returns
    -------
    paths, warnings
        The files, and the warnings at the top speed.

    Examples
    --------
    >>> paths, warnings = padflex.export_ross(journal, "ross", ["0 rpm", "1000 rpm"])
    >>> [path.name for path in paths]
    ['main.ross2.toml', 'main.ross3.toml']
    """
    if any(bearing.kind == "compensator" for bearing in case.bearings.values()):
        raise InputError(f"{case.name}: ROSS has no element for a compensator. Export the case without it.")
    wanted = _speeds(case, as_in_a_file(speeds))
    result = solve(
        case.with_values({"operation.speed": units.Quantity.of(wanted[-1], units.SPEED)}), mesh=mesh, cache=cache
    )
    texts = {}
    warnings = list(result.warnings)
    warnings += [f'Component "{name}" is no bearing, and is not exported. Add it in ROSS.' for name in case.components]
    for name, falling in bearing_coefficients(solution_of(result).state, wanted[::-1]).items():
        warnings += _losses(name, falling[0, 0], result.state)
        falling = falling[..., :3, :3]
        values = np.where(np.abs(falling) < 1e-9 * np.abs(falling).max(axis=(2, 3), keepdims=True), 0, falling)[::-1]
        table = {
            letter + key: values[:, group, "xyz".index(key[0]), "xyz".index(key[1])].tolist()
            for group, letter in enumerate("kc")
            for key in ("xx", "xy", "yx", "yy", "zz")
        }
        for release, key in _SPEED_KEY.items():
            element = {"n": 0, "tag": name, key: wanted, **table}
            place = case.bearings[name].place_along_z
            head = f"# SI, with speeds in rad/s. Set n to the shaft's node at z = {place:g} m.\n"
            text = head + tomlkit.dumps({f"BearingElement_{file_name(name)}": element})
            texts[f"{file_name(name)}.ross{release}.toml"] = text
    with filling(Path(out)) as scratch:
        for file, text in texts.items():
            write_text(scratch / file, text)
    return [Path(out, file) for file in texts], warnings
