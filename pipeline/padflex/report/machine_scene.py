"""What the picture of a whole machine shows: its parts and films, its supports, and its loads and masses."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from padflex.arrays import Floats
from padflex.machine.mounting import TOOL
from padflex.machine.state import MachineState
from padflex.measures import FORCE, MASS, MOMENT, System, number, typeset
from padflex.report.vtu import vtu_name
from padflex.results import dotted

_CAPTION = (
    "The rotor is grey, the stator green and the films orange. Blue marks the supported faces, and a ball or a pivot. "
    "Red marks each load's place and the direction of its force."
)


def _mark(name: str, point: Floats, wrench: Floats, mass: float, system: System) -> dict[str, Any]:
    sizes = zip((FORCE, MOMENT, MASS), (*np.linalg.norm(wrench.reshape(2, 3), axis=1).tolist(), mass))
    amounts = [
        f"{number(measure.shown(size, system), 3)} {typeset(measure.unit(system))}" for measure, size in sizes if size
    ]
    return {"point": point.tolist(), "force": wrench[:3].tolist(), "text": ", ".join([name, *amounts])}


def _marks(point: MachineState, system: System) -> Iterator[dict[str, Any]]:
    case, places = point.machine.case, point.machine.places
    for name, load in case.loads.items():
        yield _mark(name, places[dotted("loads", name)].point, load.wrench, load.mass or 0.0, system)
    if TOOL in places:
        yield _mark("tool", places[TOOL].point, np.zeros(6), 0.0, system)
    if (wrench := np.array([value or 0.0 for _, value in case.operation.load])).any():
        yield _mark("load at the origin", np.zeros(3), wrench, 0.0, system)


def machine_scene(point: MachineState, folder: Path, system: System) -> tuple[dict[str, Any], str]:
    """The request for scene.py, and the picture's caption."""
    machine, seats, balls = point.machine, [], []
    for member in (member for member in machine.members if not member.part.is_free):
        body = member.part.reduced.body
        cloud = body.face_cloud(body.restraint.facets)
        shown = np.random.default_rng(0).choice(
            len(cloud.weights), 600, p=np.abs(cloud.weights) / np.abs(cloud.weights).sum()
        )
        seats += member.copy.placed(cloud.points[shown]).round(6).tolist()
        balls += [member.copy.placed(member.part.seat_point).tolist()] * bool(member.hinge)
    turns = machine.has_journal
    request = {
        "scene": "machine",
        "panels": 1,
        "width": 1100,
        "parts": [[str(folder / vtu_name("part", part.name)), part.on_rotor] for part in machine.parts],
        "films": [
            str(folder / vtu_name("film", name)) for name in dict.fromkeys(film.bearing for film in machine.films)
        ],
        "seats": seats,
        "balls": balls,
        "marks": list(_marks(point, system)),
        "toward": [-1, 0.45, 0.55] if turns else [1, -0.6, 0.5],
        "up": [0, 1, 0] if turns else [0, 0, 1],
    }
    return request, _CAPTION + " The weights act too." * bool(machine.case.operation.gravity)
