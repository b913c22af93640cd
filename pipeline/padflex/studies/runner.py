"""Solving a study's points: each once, on all workers, and on record."""

import logging
import re
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple, Self

from padflex.case.model import Case, variant
from padflex.case.whole import AT_ORIGIN
from padflex.errors import InputError
from padflex.meshing.resolution import Resolution, accuracy_of, fineness_of
from padflex.results import Result
from padflex.studies.checkpoint import Checkpoint
from padflex.studies.outcome import BAD_INPUT, FAILED, NO_SOLUTION, OK, Outcome
from padflex.studies.points import Design, Points
from padflex.studies.workers.local import Job, WorkerDied, Workers
from padflex.support.cache import code_version, digest

_LOG = logging.getLogger(__name__)
MOST_POINTS = 100_000
ESTIMATED_POINTS = 16
_ESTIMATED_PLACES = 3  # of a travel, along which the meshes are alike: its ends and its middle
_KEEPS_THE_MESH = re.compile(
    r"^(operation|fluid|requirements|loads|components|frame|timeline|pumps|circuit)\.|supply_pressure|restrictor|clearance"
    r"|modulus|form_error|\.(preload|torque|interference|finish|contact_stiffness)$"
)


def keeps_the_mesh(key: str) -> bool:
    return bool(_KEEPS_THE_MESH.search(key))


def check_size(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(f"The study has {count} points, and the limit is {MOST_POINTS}. Use fewer, or split it.")


@dataclass(eq=False)
class Centre:
    """A case that settles the meshes of the points around it, so that their figures change smoothly."""

    case: Case
    reach: float = 2.0  # as an Anchor's; by default it has no bound
    may_be_coarse: bool = True  # not where all points need the very same meshes, as differences and capacities do
    resolution: Any = None  # found when it is first needed
    lock: Any = field(default_factory=threading.Lock)

    @classmethod
    def at(cls, case: Case, design: Design, reach: float = 2.0, may_be_coarse: bool = True) -> "Centre":
        try:
            return cls(variant(case, design), reach, may_be_coarse)
        except InputError:
            return cls(case, reach, may_be_coarse)


Readings = tuple[tuple[float, ...], tuple[str, ...] | None]  # some times, and the curves to read there or None for all


class _How(NamedTuple):
    centre: Centre | None
    mesh: str = ""
    capacity: str = ""
    estimate: bool = True
    guides: Sequence[tuple[str, Any, float]] = ()
    readings: Readings | None = None
    statics_only: bool = False


class Runner:
    """`progress` is told how many points are done, and how many are known to be needed.

    The same is logged, in records whose `point` is the design that has just been solved and its outcome.
    """

    def __init__(
        self,
        case: Case,
        folder: Path,
        workers: Workers,
        mesh: str,
        accuracy: float | str | None,
        cache: bool,
        progress: Callable[[int, int], None],
    ) -> None:
        fineness_of(mesh)
        accuracy_of(accuracy)
        self.mesh = mesh
        self._accuracy = accuracy
        self._cache = cache
        self._workers = workers
        self.each = workers.each
        self._progress = progress
        self.centre = Centre(case)
        self._checkpoint = Checkpoint(folder)
        self._lock = threading.Lock()
        self._solved: set[str] = set()
        self._resumed: set[str] = set()
        self._done = self._planned = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._checkpoint.close()

    @property
    def resumed(self) -> int:
        """How many points an earlier run had finished."""
        return len(self._resumed)

    def _job(self, case: Case, mesh: str) -> Job:
        extensions = self.centre.case.extensions | case.extensions
        return {
            "tables": case.tables,
            "extensions": extensions,
            "mesh": mesh,
            "accuracy": self._accuracy,
            "version": code_version(),
        }

    def _run(self, case: Case, job: Job) -> Job:
        return self._workers.run(job | {"name": case.name, "files": case.files, "cache": self._cache})

    def _resolution(self, centre: Centre) -> Any:
        """Several workers seek it at once, since each needs the centre's parts anyway."""
        with centre.lock:
            if centre.resolution is None:
                job = self._job(centre.case, self.mesh) | {"task": "resolution", "may_be_coarse": centre.may_be_coarse}
                found = [Job()]
                with suppress(WorkerDied):
                    if self.mesh == "normal" or self._accuracy is not None:
                        found = list(self.each(partial(self._run, centre.case), [job] * min(self._workers.count, 2)))
                centre.resolution = found[0].get("resolution") or astuple(Resolution.of(self.mesh))
        return centre.resolution

    def _outcome(self, case: Case, design: Design, how: _How) -> Outcome:
        try:
            point = variant(case, design)
        except InputError as error:
            return Outcome(BAD_INPUT, str(error))
        job = self._job(point, how.mesh or self.mesh) | {"capacity": how.capacity, "resolution": None, "anchor": None}
        job |= {"readings": how.readings, "statics_only": how.statics_only}
        if centre := how.centre:
            job["resolution"] = self._resolution(centre)
            if any(point.drawing(name) != centre.case.drawing(name) for name in point.parts.keys() & centre.case.parts):
                job |= {"anchor": centre.case.tables, "anchor_files": centre.case.files, "reach": centre.reach}
        elif how.mesh:
            job["resolution"] = astuple(Resolution.of(how.mesh))
        key = digest(job, *(item for file in point.files.items() for item in file))
        if outcome := self._checkpoint.get(key):
            if key not in self._solved:
                self._resumed.add(key)
            return outcome
        try:
            outcome = Outcome(
                **self._run(point, job | {"task": "point", "estimate": how.estimate, "guides": how.guides})
            )
        except WorkerDied:
            return Outcome(FAILED, "This point ended its worker repeatedly, by a crash or for lack of memory.")
        if outcome.status in (OK, NO_SOLUTION):  # a time-out in Gmsh deserves another try
            self._solved.add(key)
            self._checkpoint.add(key, outcome)
        return outcome

    def _counted(self, case: Case, design: Design, how: _How) -> Outcome:
        outcome = self._outcome(case, design, how)
        with self._lock:
            self._done += 1
            self._progress(self._done, self._planned)
            extra = {"share": self._done / self._planned, "point": (design, outcome)}
            _LOG.info("%d of %d points done", self._done, self._planned, extra=extra)
        return outcome

    def _plan(self, count: int) -> None:
        with self._lock:
            self._planned += count
            self._progress(self._done, self._planned)

    def _single(self, case: Case, design: Design | None, how: _How) -> Outcome:
        self._plan(1)
        return next(self.each(lambda values: self._counted(case, values, how), [design or {}]))

    def one(self, case: Case, design: Design | None = None, capacity: str = "") -> Outcome:
        """`capacity` is a direction in which to find the load capacity as well."""
        return self._single(case, design, _How(self.centre, capacity=capacity))

    def here(self, case: Case) -> Result:
        """Solved in this process, for a study that needs the fields. Raises InputError or NoSolutionError."""
        from padflex.analysis.solve import solve_in  # only the processes that solve load the solvers
        from padflex.studies.jobs import part_cache_of

        return solve_in(part_cache_of(self._cache), case, self.mesh, accuracy=self._accuracy, may_be_coarse=False)

    def with_its_main_load(self, case: Case) -> Case:
        """The case with its main load named, so that it stays the same while a study varies the loads.

        Where a load is on a part, only that part's mesh tells whether it is on the rotor.
        """
        on_rotor = [name for name, load in case.loads.items() if load.part is None]
        if case.operation.main_load is None and len(on_rotor) < len(case.loads):
            from padflex.studies.jobs import rotor_parts

            parts = rotor_parts(case, self.mesh, self._cache)
            on_rotor += [name for name, load in case.loads.items() if load.part in parts]
        main = case.main_load_among(on_rotor)
        return case.with_values({"operation.main_load": AT_ORIGIN if main is None else main}) if case.loads else case

    def trial(self, case: Case, design: Design, centre: Centre | None = None) -> Outcome:
        """A step of a search, which needs no estimate of the mesh's error."""
        return self._single(case, design, _How(centre or self.centre, estimate=False))

    def statics(self, case: Case, design: Design) -> Outcome:
        """A step of a search that reads only the static figures. It has no dynamics, warnings or verdict."""
        return self._single(case, design, _How(self.centre, estimate=False, statics_only=True))

    def afresh(self, case: Case, design: Design, mesh: str = "") -> Outcome:
        """On meshes of its own: as `padflex run` would solve it, or at exactly the level `mesh`."""
        return self._single(case, design, _How(None, mesh))

    def many(
        self,
        case: Case,
        designs: Sequence[Design],
        guides: Sequence[Sequence[tuple[int, float]]] = (),
        readings: Readings | None = None,
        estimated_points: int = ESTIMATED_POINTS,
    ) -> Points:
        """Raises InputError if every design is bad input, as with a misspelt key.

        The mesh's error is estimated at `estimated_points` that are spread over them all. `guides` are as in guides.py.
        With `readings`, each point also has the figures "at.N.PATH": a curve of its timeline at one of those times.
        """
        check_size(len(designs))
        self._plan(len(designs))
        shapes = [repr([item for item in design.items() if not keeps_the_mesh(item[0])]) for design in designs]
        order = sorted(range(len(designs)), key=shapes.__getitem__)  # points that share a mesh follow each other
        only_travels = all(design.keys() == {"operation.travel"} for design in designs)
        count = _ESTIMATED_PLACES if only_travels else estimated_points
        estimated = {round(k * (len(designs) - 1) / (count - 1)) for k in range(count)}

        @cache
        def guide(row: int) -> tuple[str, Any]:
            tables = variant(case, designs[row]).tables
            return digest(tables, self._resolution(self.centre), *case.files.values(), case.extensions), tables

        def solved(row: int) -> Outcome:
            near = []
            with suppress(InputError):
                near = [(*guide(other), weight) for other, weight in (guides[row] if guides else ())]
            return self._counted(
                case, designs[row], _How(self.centre, estimate=row in estimated, guides=near, readings=readings)
            )

        points = Points(designs)
        for row, outcome in zip(order, self.each(solved, order)):
            points.put(row, outcome)
        if set(points.statuses) == {BAD_INPUT}:
            raise InputError(points.messages[0])
        return points
