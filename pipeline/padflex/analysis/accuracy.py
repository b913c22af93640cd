"""The error that the meshes leave in a state's figures, and where finer ones would mend it.

The state is found twice more: with coarser films, and with the parts' displacements of one order less on the same mesh.
Each change, times a share, is that mesh's error, and the two add up. Two meshes may agree by chance, and neither shows
what a peak misses between the nodes, so each estimate has a floor. The shares and the floors are set so that the
estimate is above the true error in nine of ten of the random designs that benchmarks/accuracy.py solves.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from padflex.analysis.figures.summary import summarise
from padflex.analysis.statics.loading import condition_of
from padflex.build import build
from padflex.case.model import Case
from padflex.errors import PadflexError
from padflex.film.making import films_of
from padflex.machine.deformation import PartReading
from padflex.machine.guesses import Guess
from padflex.machine.machine import Machine
from padflex.machine.state import MachineState
from padflex.meshing.resolution import CHECK_STEP, TARGETS, HotSpot, Resolution
from padflex.model.steady import roughly_balanced
from padflex.parts.mounting import of_lower_order
from padflex.parts.placed import PlacedPart
from padflex.results import State, dotted, flattened
from padflex.solid.revolution import Revolution
from padflex.solvers.failures import Stalled

COARSER_FILM = 0.6
_FILM_SHARE = 0.5
_RUPTURED_FILM_SHARE = 1.5  # the edge of a rupture converges in first order
_TEMPERATURE_SHARE = 2.0  # so does the greatest temperature, which lies at an edge
# A refinement is a shorter step than that to the coarser twin, and so shows less of an error of second order.
_FOR_A_SHORTER_STEP = (COARSER_FILM**-2 - 1) / (CHECK_STEP**2 - 1)
_LEAST_RISE = 30.0  # kelvin: a smaller rise of temperature is held to the error that this may have
_ORDER_SHARES = {3: 0.45, 2: 0.2}  # by the order of the parts' elements
_STRESS_SHARE = 0.4
_DENT_SHARE = 3.0  # of the deflection of a part that `_is_dented`
_DENT_STRESS_SHARE = 1.5
# The least errors on the normal mesh, as shares of their figures.
_FILM_FLOOR = 2e-4  # of flow, gap and stiffness. It falls with the cube of the fineness, and the others with its square
_DEFLECTION_FLOOR = 3e-3
_SECTION_STRESS_FLOOR = 0.015
_SCATTERING_STRESS_FLOOR = 0.04  # where the `peak_scatters`
_TANGENT_TOLERANCE = 5e-6  # below the tightest accuracy that can be asked for
# Of a solid that padflex refines by itself. A section may have a tenth, or less with many harmonics.
_MOST_UNKNOWNS = 130_000
_FINEST = 3.4
_FINEST_STARVED = 1.6  # with a starved recess the stiffness converges too slowly for a finer film to repay its cost
_AT_A_STANDSTILL = (
    "The hottest oil all but stands still between rigid sides, which take no heat, so a finer mesh only makes it "
    "hotter. Give the sides as parts."
)

Errors = dict[str, float]  # by the figures' paths in a state


@dataclass(frozen=True)
class Shortfall:
    """A figure whose error may be above its target."""

    path: str
    label: str
    kind: str
    share: float  # the error over the figure
    target: float
    part: str = ""


def _numbers(figures: State) -> dict[str, float]:
    by_path = flattened(figures.model_dump(exclude={"parts", "residual", "residual_history", "dynamics"}))
    by_path.pop("heat.imbalance", None)
    return {path: value for path, value in by_path.items() if isinstance(value, float)}


def _judged(figures: State) -> Iterator[tuple[str, str, str, float, str]]:
    """The path, label, kind and value of each figure that has a target, and its part.

    A stiffness of next to nothing has no share of its own. So it counts as at least a fiftieth of the greatest, and as
    a ten-thousandth of the force over the gap.
    """
    yield "flow", "the flow", "flow", figures.flow, ""
    yield "min_clearance", "the least gap", "gap", figures.min_clearance, ""
    greatest = max(abs(figures.stiffness[axes]) for axes in ("xx", "yy", "zz", "xy"))
    least = max(greatest / 50, 1e-4 * float(np.linalg.norm(figures.force.array[:3])) / figures.min_clearance)
    for axes in ("xx", "yy", "zz"):
        size = max(abs(figures.stiffness[axes]), least)
        yield f"stiffness.{axes}", f"the stiffness {axes}", "stiffness", size, ""
    for name, bearing in figures.bearings.items():
        if figures.heat and bearing.max_temperature:
            rise = max(abs(bearing.max_temperature - figures.heat.supply_temperature), _LEAST_RISE)
            yield (
                f"{dotted('bearings', name)}.max_temperature",
                f'the greatest warming in "{name}"',
                "temperature",
                rise,
                "",
            )
    for name, load in figures.loads.items():
        for axis, value in load.stiffness:
            path = f"{dotted('loads', name)}.stiffness.{axis}"
            yield path, f'the stiffness along {axis} at "{name}"', "stiffness", value or 0.0, ""
    for name, part in figures.parts.items():
        path = dotted("parts", name)
        yield f"{path}.max_deflection", f'the deflection of "{name}"', "deflection", part.max_deflection, name
        for body, own in part.by_body().items():
            place, label = (dotted(f"{path}.bodies", body), f'"{body}" of "{name}"') if body else (path, f'"{name}"')
            yield f"{place}.max_von_mises", f"the stress in {label}", "stress", own.max_von_mises or 0.0, name


def _is_dented(part: PlacedPart) -> bool:
    """Whether it is a turned part with bolts.

    The dent under a head converges only in first order with the harmonics, of which the coarser twin lacks a quarter.
    """
    return part.reduced.body.source.revolved and bool(part.joints.bolts)


def peak_scatters(state: MachineState, part: PlacedPart) -> bool:
    """Whether its greatest stress hangs on the shapes of single elements, which a lower order does not show.

    So it does in a solid, under a bolt's head, and beside the shoulder of a turned part.
    """
    if not part.reduced.body.source.revolved or _is_dented(part):
        return True
    reading = state.parts.reading(part)
    is_a_peak = reading.gauged >= reading.peak[reading.gauges.body]
    return bool(reading.gauges.at_shoulder[is_a_peak].any())


def _stress_errors(own: PartReading, lower: PartReading, share: float) -> Iterator[float]:
    """For each body. All gauges that read nearly the peak count, since at one the two orders may agree by chance."""
    for body, peak in enumerate(own.peak.tolist()):
        weights = (own.gauged / (peak or 1)) ** 8 * (own.gauges.body == body)
        spread = np.sqrt(weights @ (own.gauged - lower.gauged) ** 2 / (weights.sum() or 1))
        yield share * float(spread)


def _part_errors(state: MachineState, other: MachineState, share: float, by_gauge: bool) -> Errors:
    errors = {}
    for part, twin in zip(state.machine.elastic_parts, other.machine.elastic_parts):
        own = state.parts.reading(part)
        theirs = other.parts.reading(twin)
        path = dotted("parts", part.name)
        deflection_share = _DENT_SHARE if by_gauge and _is_dented(part) else share
        errors[f"{path}.max_deflection"] = deflection_share * abs(own.deflection - theirs.deflection)
        for extreme in (min, max) if own.rises else ():
            errors[f"{path}.{extreme.__name__}_temperature"] = share * abs(extreme(own.rises) - extreme(theirs.rises))
        stresses = (share * np.abs(own.peak - theirs.peak)).tolist()
        if by_gauge:
            stresses = list(_stress_errors(own, theirs, _DENT_STRESS_SHARE if _is_dented(part) else _STRESS_SHARE))
        errors[f"{path}.max_von_mises"] = stresses[int(own.peak.argmax())]
        for name, error in zip(part.reduced.body.source.body_names, stresses if len(stresses) > 1 else ()):
            errors[f"{dotted(f'{path}.bodies', name or 'rest')}.max_von_mises"] = error
    return errors


@dataclass
class Estimate:
    """Of one state."""

    state: MachineState
    figures: State
    of_films: Errors = field(default_factory=dict)
    of_parts: Errors = field(default_factory=dict)
    failed: str = ""  # the mesh, "film" or "solid", on whose coarser twin no state was found

    @property
    def errors(self) -> Errors:
        return {
            path: self.of_films.get(path, 0.0) + self.of_parts.get(path, 0.0) for path in self.of_films | self.of_parts
        }

    def _twin(self, machine: Machine) -> tuple[MachineState, State]:
        """Its state and its figures in the same machine on a coarser mesh."""
        state = self.state
        start = Guess.of(state, with_its_films=True).state_of(machine, condition_of(machine))
        other = roughly_balanced(start, 1e-4)
        guess = state.coefficients().changes if machine.size == state.machine.size else None
        other.coefficients(_TANGENT_TOLERANCE, guess)
        return other, summarise(other, ())

    def _changes(self, other: MachineState, figures: State, share: float, by_gauge: bool) -> Errors:
        """A `share` of how far each figure moves in the `other` state, which has these `figures`."""
        own = _numbers(self.figures)
        changes = {path: share * abs(value - own[path]) for path, value in _numbers(figures).items() if path in own}
        changes |= _part_errors(self.state, other, share, by_gauge)
        for path in changes if not by_gauge else ():
            if re.search(r"_temperature(s\.\d+)?$", path):
                changes[path] *= _TEMPERATURE_SHARE / share
        return changes

    def _raise_to_the_floors(self, resolution: Resolution) -> None:
        """A floor holds for the sum of both meshes' errors."""
        sums = self.errors
        parts = self.state.machine.elastic_parts
        scattering = {part.name for part in parts if peak_scatters(self.state, part)}
        with_hot_spots = {spot[0] for spot in resolution.hot_spots}
        for path, _, kind, value, part in _judged(self.figures):
            errors = self.of_parts if part else self.of_films
            if kind == "stress":
                fineness = resolution.solid * (2 if part in with_hot_spots else 1)
                floor = (_SCATTERING_STRESS_FLOOR if part in scattering else _SECTION_STRESS_FLOOR) / fineness**2
            elif kind == "deflection":
                floor = _DEFLECTION_FLOOR / resolution.solid**2
            else:
                floor = _FILM_FLOOR / resolution.film**3
            paths = {path}
            if kind == "stress" and value == self.figures.parts[part].max_von_mises:  # its body has the part's peak
                paths.add(f"{dotted('parts', part)}.max_von_mises")
            for each in paths & errors.keys():
                errors[each] += max(floor * abs(value) - sums[each], 0.0)

    @property
    def standstills(self) -> set[str]:
        """The paths of the greatest temperatures that no mesh settles, since their oil stands still uncooled."""
        paths = set()
        for name in self.figures.bearings if self.state.film_heats else ():
            heats = [self.state.film_heats[film] for film in self.state.machine.films_of(name)]
            if heats and max(heats, key=lambda heat: heat.field.lands.max()).is_hottest_at_a_standstill:
                paths.add(f"{dotted('bearings', name)}.max_temperature")
        return paths

    def shortfalls(self, accuracy: float) -> list[Shortfall]:
        errors = self.errors
        found = [
            Shortfall(path, label, kind, errors.get(path, 0.0) / abs(value), accuracy * TARGETS[kind], part)
            for path, label, kind, value, part in _judged(self.figures)
            if value
        ]
        return [each for each in found if each.share > each.target]


def estimates(
    case: Case, resolution: Resolution, pairs: Sequence[tuple[MachineState, State]], before: Sequence[Estimate] = ()
) -> list[Estimate]:
    """One for each pair of a state and its figures.

    Where only the films have just been refined, the estimates from `before` save the work: their states are the
    coarser twins, and their errors of the parts still hold.
    """
    found = [Estimate(*pair) for pair in pairs]
    films = None
    for each in found:
        machine = each.state.machine
        earlier = next((own for own in before if own.state.machine.elastic == machine.elastic), None)
        mesh = "film"
        ruptured = any(film.ruptured_share > 0.005 for film in each.state.films)
        share = _RUPTURED_FILM_SHARE if ruptured else _FILM_SHARE
        try:
            if earlier:
                changes = each._changes(earlier.state, earlier.figures, share, False)
                each.of_films = {path: _FOR_A_SHORTER_STEP * change for path, change in changes.items()}
                each.of_parts = dict(earlier.of_parts)
            else:
                films = films or films_of(case, COARSER_FILM * resolution.film)
                coarser = build(case, films, machine.placed_parts, machine.elastic)
                each.of_films = each._changes(*each._twin(coarser), share, False)
            if machine.elastic_parts and not each.of_parts:
                mesh = "solid"
                share = max(_ORDER_SHARES[part.reduced.body.element.maxdeg] for part in machine.elastic_parts)
                lower = build(case, machine.films, of_lower_order(case, machine.elastic_parts), True)
                each.of_parts = each._changes(*each._twin(lower), share, True)
        except (Stalled, PadflexError):
            each.failed = mesh
        each._raise_to_the_floors(resolution)
    return found


def _hot_spots(state: MachineState, part: PlacedPart) -> Iterator[HotSpot]:
    """Where the stress is near a body's peak, with elements of half their present size."""
    reading = state.parts.reading(part)
    body = part.reduced.body
    nodes, _, _, mean = body.averaging
    sizes = reading.gauges.weights @ (mean @ np.repeat(np.cbrt(8.5 * body.cell_volumes), body.cells.shape[1]))
    places = reading.gauges.weights @ body.source.points[nodes]
    shares = reading.gauged / np.maximum(reading.peak[reading.gauges.body], 1e-30)
    for _ in range(32):
        if shares[hottest := shares.argmax()] < 0.75:
            return
        x, y, z, size = (float(f"{value:.4g}") for value in (*places[hottest].round(7), sizes[hottest] / 2))
        yield part.name, x, y, z, size
        shares[np.linalg.norm(places - places[hottest], axis=1) < 3 * size] = 0


def _may_grow(part: PlacedPart, times: float) -> bool:
    body = part.reduced.body
    if body.source.imported:
        return body.element.maxdeg == 2 and 3.2 * 3 * body.count < 2 * _MOST_UNKNOWNS
    weight = max(10, len(body.orders) / 2) if isinstance(body, Revolution) else 1
    return times * 3 * body.count * weight < _MOST_UNKNOWNS


def refined(resolution: Resolution, found: Sequence[Estimate], accuracy: float) -> Resolution:
    """Finer where the error is, as far as that is affordable."""
    meshes = {each.failed for each in found}  # those to refine
    hot = set[str]()  # the parts whose peaks of stress need it
    parts = found[-1].state.machine.elastic_parts
    sections = {part.name for part in parts if part.reduced.body.source.revolved or part.reduced.body.source.imported}
    for each in found:
        for short in each.shortfalls(accuracy):
            if short.path in each.standstills:
                continue
            film = each.of_films.get(short.path, 0.0)
            solid = each.of_parts.get(short.path, 0.0)
            allowed = (film + solid) * short.target / short.share
            meshes |= {"film"} if film > allowed / 2 else set()
            if solid > allowed / 2 and short.kind == "stress" and short.part not in sections:
                hot.add(short.part)
            elif solid > allowed / 2:
                meshes.add("solid")
    starved = any(min(own.recess_fills or [1]) < 1 for each in found for own in each.figures.bearings.values())
    if "film" in meshes and resolution.film * CHECK_STEP < (_FINEST_STARVED if starved else _FINEST):
        resolution = replace(resolution, film=resolution.film * CHECK_STEP)
    growing = [part for part in parts if _may_grow(part, 1.6 if part.reduced.body.source.revolved else 2.8)]
    drawn = [part for part in parts if not part.reduced.body.source.imported]
    if "solid" in meshes and growing and set(drawn) <= set(growing) and resolution.solid * CHECK_STEP < _FINEST:
        # The nodes of a film that is coarser than the splines on a part's face would act on them as point loads.
        solid = resolution.solid * CHECK_STEP
        return replace(resolution, solid=solid, film=max(resolution.film, solid))
    spots = [
        spot for part in parts if part.name in hot and _may_grow(part, 2) for spot in _hot_spots(found[-1].state, part)
    ]
    return replace(resolution, hot_spots=(*resolution.hot_spots, *spots))


def has_helped(before: Sequence[Estimate], after: Sequence[Estimate], accuracy: float) -> bool:
    """Whether a figure that still misses its target has come clearly nearer, so that a further step is worth it."""
    shares = {own.path: own.share for each in before for own in each.shortfalls(accuracy)}
    left = [own for each in after for own in each.shortfalls(accuracy)]
    return any(each.failed for each in after) or any(own.share < 0.9 * shares.get(own.path, 1e9) for own in left)


def accuracy_warnings(found: Sequence[Estimate], accuracy: float) -> list[str]:
    """For the figures of each state that miss their targets."""
    notes = []
    final = found[-1]
    own = [f'"{part.name}"' for part in final.state.machine.elastic_parts if part.reduced.body.source.imported]
    remedy = "Choose a finer --mesh, or check them with --check-mesh."
    if own:
        remedy = f"Refine the mesh file of {', '.join(own)}, above all at the edge of its support."
    for each in found:
        which = "" if each is final else " of the rigid state"
        if each.failed:
            notes.append(
                f"The mesh's error{which} is unknown, since a coarser mesh has no such state. Use --check-mesh."
            )
        missed: dict[str, list[str]] = {}  # by their remedy
        for short in each.shortfalls(accuracy):
            by_how_much = f"{short.label} by {float(f'{100 * short.share:.2g}'):g} % (target {100 * short.target:g} %)"
            missed.setdefault(_AT_A_STANDSTILL if short.path in each.standstills else remedy, []).append(by_how_much)
        for their_remedy, listed in missed.items():
            notes.append(f"The mesh may leave figures{which} off: {'; '.join(listed)}. {their_remedy}")
    return notes
