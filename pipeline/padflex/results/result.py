"""What a solve gives back. `Result.to_dict()` is the content of result.json."""

import json
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Protocol

from pydantic import Field, PrivateAttr

from padflex.case.reading.text import decode, read_bytes
from padflex.case.schema import validated
from padflex.errors import InputError, suggest
from padflex.results.basics import Record
from padflex.results.fields import FilmFields, PartFields
from padflex.results.records import Check, Curves, State, TimelineResult
from padflex.support.arguments import PATH, TEXT, Expected, takes
from padflex.support.notebook import html_of

RESULT_VERSION = 1


class Solved(Protocol):
    """The solved machine behind a result, which still has its fields."""

    def film(self, bearing: str, state: str) -> FilmFields: ...

    def part(self, name: str) -> PartFields: ...


class Result(Record):
    """A solved case, from `solve` or `load_result`. Its attributes are the keys of result.json, and all are in SI.

    Attributes
    ----------
    rigid, coupled
        The `State` with rigid parts, and that with elastic ones. Either is None where it does not exist.
    timeline
        The events of the case's timeline, and its `states` at the times that it reports. None without one.
    conditions
        The final `State` in each of the case's conditions, or None for one with no solution. None without any.
    warnings
        Where the model stops being valid. Read them before you trust a figure.
    mesh_error
        The estimated error that the meshes leave in each figure, by its dotted path, such as "coupled.flow".
    requirements, passed
        The check of each requirement where it is worst, and whether all are met in all conditions. Both are None
        where the case has neither.
    curves
        Tables of columns against frequency, speed and time.
    case, mesh
        The case in SI with its defaults, and the level of the meshes.

    Examples
    --------
    >>> result = padflex.solve(plate)
    >>> result.coupled.stiffness.zz < result.rigid.stiffness.zz
    True
    """

    format: Literal["padflex-result"] = "padflex-result"
    version: int = Field(RESULT_VERSION, ge=1, le=RESULT_VERSION)
    case: dict[str, Any]
    mesh: str
    warnings: list[str]
    rigid: State | None = None
    coupled: State | None = None
    timeline: TimelineResult | None = None
    conditions: dict[str, State | None] | None = None
    curves: Curves | None = None
    requirements: dict[str, Check] | None = None
    passed: bool | None = None
    mesh_error: dict[str, float] | None = None

    _solution: Solved | None = PrivateAttr(None)

    @property
    def state(self) -> State:
        """The coupled state, or the rigid one where nothing is elastic."""
        state = self.coupled or self.rigid
        assert state
        return state

    def _solved(self) -> Solved:
        if self._solution is None:
            raise InputError(
                "This result was read from a file or sent from another process, and has no fields. Solve it again."
            )
        return self._solution

    @takes(name=TEXT, state=TEXT)
    def film(self, name: str, state: str | None = None) -> FilmFields:
        """Give the pressure, the gap and the temperature over a bearing's films.

        Parameters
        ----------
        name
            The bearing's, in the case.
        state
            "rigid" or "coupled". By default it is the final one.

        Returns
        -------
        FilmFields

        Examples
        --------
        >>> result = padflex.solve(plate)
        >>> bool(np.ptp(result.film("pad").gap) > 10e-6), bool(np.ptp(result.film("pad", "rigid").gap) < 1e-12)
        (True, True)
        """
        states = [each for each in ("rigid", "coupled") if self[each]]
        if name not in self.state.bearings:
            raise InputError(f'film: there is no bearing "{name}". {suggest(name, self.state.bearings)}')
        if state is not None and state not in states:
            raise InputError(f'film: this result has no state "{state}". Choose from: {", ".join(states)}.')
        return self._solved().film(name, state or states[-1])

    @takes(name=TEXT)
    def part(self, name: str) -> PartFields:
        """Give the displacement, the stress and the temperature in an elastic part, in the coupled state.

        Parameters
        ----------
        name
            The part's, in the case.

        Returns
        -------
        PartFields

        Examples
        --------
        >>> padflex.solve(plate).part("runner").displacement.shape[1]
        3
        """
        if name not in self.state.parts:
            raise InputError(f'part: there is no part "{name}". {suggest(name, self.state.parts)}')
        return self._solved().part(name)

    def to_dict(self) -> dict[str, Any]:
        """Give the content of result.json, as plain dicts and lists."""
        return {key: value for key, value in self.model_dump(mode="json").items() if value is not None}

    def to_json(self) -> str:
        """Give the text of result.json."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def _repr_html_(self) -> str:
        return html_of(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.to_dict() == other.to_dict()

    def __getstate__(self) -> dict[str, Any]:
        """Factorisations cannot leave their process, so a result that is sent elsewhere carries its numbers alone."""
        return super().__getstate__() | {"__pydantic_private__": {"_solution": None}}

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> "Result":
        twin = Result(**self.model_dump())
        twin._solution = self._solution
        return twin


RESULT = Expected((Result,), "a Result, from padflex.solve(case)")


@takes(path=PATH)
def load_result(path: str | PathLike[str]) -> Result:
    """Read a result.json of this or any earlier release.

    Parameters
    ----------
    path
        The file.

    Returns
    -------
    Result
        With all its figures, but no fields: those are in the VTU files beside it.

    Examples
    --------
    >>> result = padflex.solve(journal)
    >>> paths = padflex.write_results(result, "journal", report=False)
    >>> padflex.load_result(paths[0]) == result
    True
    """
    try:
        data = json.loads(decode(read_bytes(Path(path), 64 * 2**20), str(path)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not JSON: {error}.") from None
    if not isinstance(data, dict) or data.get("format") != "padflex-result":
        raise InputError(f"{path}: is not a padflex result.")
    return validated(Result, data, str(path))
