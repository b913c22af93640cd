"""The 3D views of a solved machine: the whole of it with its supports and loads, and each deformed part."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from padflex.analysis.figures.fields import FilmField
from padflex.analysis.solution import Solution
from padflex.parts.mounting import TOOL
from padflex.parts.placed import PlacedPart
from padflex.report.layout.blocks import View
from padflex.report.layout.plots import label
from padflex.report.views.pictures import viewpoint
from padflex.report.views.scenes import BLUE, NO_LINES, SCALE, Layer, Mark, Scene, figure_of
from padflex.report.views.shells import Shell, film_shell, part_shell
from padflex.report.views.stills import stills_of
from padflex.results import PartResult, dotted
from padflex.results.measures import FORCE, GAP, MASS, MOMENT, PRESSURE, STRESS, System, number, typeset
from padflex.support.arrays import Floats

FIELDS = {
    "pressure": ("Film pressure", PRESSURE),
    "gap": ("Gap", GAP),
    "deflection": ("Deflection", GAP),
    "stress": ("Von Mises stress", STRESS),
}
_SIDES = {True: "#8f959e", False: "#5a9a6a"}  # by whether a part is on the rotor


def _limits(values: Sequence[Floats]) -> tuple[float, float]:
    """Wide enough that round-off does not fill the scale."""
    low, high = min(float(each.min()) for each in values), max(float(each.max()) for each in values)
    margin = max(1e-3 * abs(high) - (high - low), 0) / 2
    return (0.0 if abs(low) < 1e-4 * high else low - margin), high + margin


def _magnified(shells: Sequence[Shell]) -> float:
    """A round factor that makes the largest deflection about a fifteenth of the size."""
    largest = max(float(each.fields["deflection"].max()) for each in shells)
    size = max(float(np.linalg.norm(np.ptp(each.points, axis=0))) for each in shells)
    return float(f"{size / 15 / largest:.1g}") if largest else 1.0


def view_of(scene: Scene, caption: str, still: bytes) -> View:
    """`still` is its picture from `stills_of`, or is empty."""
    ticks = [number(value, 3) for value in np.linspace(*scene.limits, 5).tolist()]
    return View(caption, still, figure_of(scene), scene.scale_title, ticks, SCALE)


class MachineViews:
    def __init__(self, solution: Solution, films: Sequence[FilmField], system: System) -> None:
        self.solution = solution
        self.films = film_shell(films)
        self.system = system
        self.states = {part: solution.state.parts.fields(part) for part in solution.parts}
        self.is_turned = not all(each.footprint.surface.is_flat for each in films)

    @cached_property
    def _skins(self) -> dict[PlacedPart, Shell]:
        return {
            part: Shell.joined([part_shell(part.reduced.body, state) for state in states])
            for part, states in self.states.items()
        }

    def _placed_loads(self) -> Iterator[tuple[str, Floats, Floats, float]]:
        """Each one's name, place, force and moment, and mass."""
        case = self.solution.case
        places = self.solution.state.machine.places if self.solution.states else {}
        for name, load in case.loads.items():
            yield name, places[dotted("loads", name)].point, load.wrench, load.mass or 0.0
        if TOOL in places:
            yield "tool", places[TOOL].point, np.zeros(6), 0.0
        if (wrench := np.array([value or 0.0 for _, value in case.operation.load])).any():
            yield "origin", np.zeros(3), wrench, 0.0

    def _loads(self, size: float) -> Iterator[tuple[Mark, str]]:
        """Each one's arrow, which bears its name alone, and the words for it in the caption."""
        for name, point, wrench, mass in self._placed_loads():
            force, moment = np.linalg.norm(wrench.reshape(2, 3), axis=1).tolist()
            amounts = [
                f"{number(measure.shown(value, self.system), 3)} {typeset(measure.unit(self.system))}"
                for measure, value in ((FORCE, force), (MOMENT, moment), (MASS, mass))
                if value
            ]
            yield Mark(point, point - wrench[:3] / (force or 1) * size / 4, name), ", ".join([name, *amounts])

    @property
    def fields(self) -> list[str]:
        """Those that the machine can be coloured by. Rigid parts have no deflection and no stress."""
        return [field for field in FIELDS if field in self.films.fields or self.states]

    def machine(self, field: str = "pressure", still: bool = True) -> View:
        """A field of the films shows through the parts. One of the parts is on their deformed shape."""
        title, measure = FIELDS[field]
        skins = self._skins
        supports = {part: skin.is_held & (not part.is_free) for part, skin in skins.items()}
        seats = [skins[part].where(held) for part, held in supports.items() if held.any()]
        if field in self.films.fields:
            layers = [Layer(self.films, values=measure.shown(self.films.fields[field], self.system))]
            layers += [
                Layer(skin.where(~supports[part]), _SIDES[part.on_rotor], opacity=0.25) for part, skin in skins.items()
            ]
            layers += [Layer(seat, BLUE, opacity=0.3) for seat in seats]
            caption = "The rotor is grey, and the stator green." * bool(skins)
        else:
            times = _magnified(list(skins.values()))
            layers = [
                Layer(skin.moved(times), values=measure.shown(skin.fields[field], self.system), name=part.name)
                for part, skin in skins.items()
            ]
            caption = f"The deflection is drawn {times:g} times its size."
        scene = Scene(
            layers,
            (-1, 0.5, 0.65) if self.is_turned else (1, -0.7, 0.65),
            (0, 1, 0) if self.is_turned else (0, 0, 1),
            label(title, measure, self.system),
            _limits([layer.values for layer in layers if layer.values is not None]),
            np.concatenate([each.edges for each in skins.values() or [self.films]]),
            Shell.joined(seats).edges if seats else NO_LINES,
        )
        loads = list(self._loads(float(np.linalg.norm(np.ptp(scene.points, axis=0)))))
        operation = self.solution.case.operation
        caption += " Blue marks the supports." * bool(seats)
        caption += f" Red marks the loads: {'; '.join(words for _, words in loads)}." * bool(loads)
        caption += " The weights act too." * bool(operation.gravity)
        caption += " So do the forces of inertia." * bool(operation.acceleration)
        scene = replace(scene, marks=[mark for mark, _ in loads])
        return view_of(scene, caption.strip() or "The films.", stills_of([scene])[0] if still else b"")

    def deformed(self, part: PlacedPart, figures: PartResult) -> list[View]:
        """The most deflected copy of a part: its deflection, and its stress."""
        states = self.states[part]
        copy = int(np.argmax([np.linalg.norm(state.displacement, axis=1).max() for state in states]))
        view = viewpoint(part, copy)
        shell = part_shell(part.reduced.body, states[copy], view["halve"])
        times = _magnified([shell])
        edges = shell.edges
        which = f", the most deflected of {len(states)}" * (len(states) > 1)
        caption = (
            f'Part "{part.name}"{which}, with its deflection drawn {times:g} times. The lines are its unloaded shape.'
        )
        scenes = []
        for field, peak in (("deflection", figures.max_deflection), ("stress", figures.max_von_mises or 0.0)):
            title, measure = FIELDS[field]
            layer = Layer(shell.moved(times), values=measure.shown(shell.fields[field], self.system))
            limits = 0.0, measure.shown(peak, self.system)
            scenes.append(Scene([layer], view["toward"], (0, 0, 1), label(title, measure, self.system), limits, edges))
        return [view_of(scene, caption, still) for scene, still in zip(scenes, stills_of(scenes))]
