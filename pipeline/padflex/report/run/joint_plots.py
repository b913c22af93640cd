"""Maps of the pressure on seats and in fits, and of what assembly does to the faces under the films."""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from padflex.analysis.figures.fields import assembly_fields
from padflex.analysis.figures.joints import SeatInUse, seats_in_use
from padflex.machine.state import MachineState
from padflex.report.layout.blocks import Plot, Section
from padflex.report.layout.plots import label, listed, packed, plot, text
from padflex.report.run.film_plots import gap_map
from padflex.results.measures import ANGLE, LENGTH, STRESS, Measure, System
from padflex.solid.joint_modes import FacePoints, smooth_patches
from padflex.support.arrays import Floats, Indices

_PIXELS = 170  # along the longer side
_MOST_PATCHES = 3  # of one joint
_MOST_FILMS = 4
_OPEN = "#d9dce1"
Axis = tuple[str, Measure]


def _chart(face: FacePoints) -> tuple[Floats, tuple[Axis, Axis], bool]:
    """Two coordinates for each point of a smooth face, with their names, and whether it is unrolled."""
    normals = face.normals
    if np.ptp(normals, axis=0).max() < 0.5:
        kept = np.delete(np.arange(3), np.abs(normals.mean(axis=0)).argmax())
        return face.points[:, kept], (("xyz"[kept[0]], LENGTH), ("xyz"[kept[1]], LENGTH)), False
    along = int(np.var(normals, axis=0).argmin())
    first, second = normals[:, (along + 1) % 3], normals[:, (along + 2) % 3]
    outward = np.sign(np.sum(normals * (face.points - face.points.mean(axis=0))))
    angles = np.arctan2(outward * second, outward * first) % math.tau
    return np.column_stack([angles, face.points[:, along]]), (("Angle", ANGLE), ("xyz"[along], LENGTH)), True


def _pressure_map(seat: SeatInUse, points: Indices, title: str, system: System) -> Plot:
    face = seat.state.seat.interface.face[points]
    places, axes, is_unrolled = _chart(face)
    spans = np.ptp(places, axis=0)
    counts = np.array([_PIXELS, _PIXELS // 3]) if is_unrolled else np.maximum(_PIXELS * spans / spans.max(), 30)
    x, y = (np.linspace(own.min(), own.max(), int(count)) for own, count in zip(places.T, counts))
    known = np.column_stack([seat.state.pressures[points], seat.state.compressions[points], face.points])
    pixels = scipy.interpolate.LinearNDInterpolator(places / spans, known)(np.stack(np.meshgrid(x, y), axis=-1) / spans)
    is_shown = np.isfinite(pixels[..., 0])
    miss = seat.member.part.reduced.body.under(np.unique(face.spots.facet), pixels[is_shown][:, 2:])[1]
    is_shown[is_shown] = miss < 2e-3 * np.ptp(face.points, axis=0).max()
    is_open = pixels[..., 1] < -1e-12

    def layer(values: Floats, **style: object) -> dict[str, object]:
        steps = {name: listed(axis[1].shown(own, system)) for name, own, axis in zip("xy", (x, y), axes)}
        return {"type": "heatmap", "hoverongaps": False, "name": "", "z": packed(values), **steps, **style}

    pressures = np.where(is_shown & ~is_open, STRESS.shown(pixels[..., 0], system), np.nan)
    colour_bar = {"title": {"text": text(label("", STRESS, system))}, "thickness": 14}
    grey = [[0, _OPEN], [1, _OPEN]]
    traces = [
        layer(np.where(is_shown & is_open, 1.0, np.nan), colorscale=grey, showscale=False, hovertemplate="open"),
        layer(
            pressures, colorscale="Viridis", zmin=0, zmax=STRESS.shown(known[:, 0].max(), system), colorbar=colour_bar
        ),
    ]
    names = (label(*axis, system) for axis in axes)
    return plot(title, traces, *names, yaxis={} if is_unrolled else {"scaleanchor": "x"})


def _pressure_maps(state: MachineState, system: System) -> Iterator[Plot]:
    """Of each joint on the copy of its part where it is pressed least."""
    least_pressed = {
        seat.state.seat.key: seat for seat in sorted(seats_in_use(state), key=lambda seat: -seat.state.normal_force)
    }
    for key, seat in sorted(least_pressed.items()):
        patches = smooth_patches(seat.member.part.reduced.body, seat.state.seat.interface.face)
        for points in sorted(patches, key=lambda own: -seat.areas[own].sum())[:_MOST_PATCHES]:
            if len(points) >= 12:
                yield _pressure_map(seat, points, f"Pressure: {key.removeprefix('parts.')}", system)


def joints_section(state: MachineState, system: System) -> Section:
    """It is empty for a machine with no seat and no fit."""
    if not state.deformed.joints:
        return Section("Joints", [])
    moved = sorted(assembly_fields(state).items(), key=lambda item: -max(np.ptp(field.gap) for field in item[1]))
    note = (
        "Each joint is shown as its part is drawn, and is grey where it is open. The maps of a gap's change are with "
        "the bolts tight and the fits pressed in, with no load and before any finishing."
    )
    films = [gap_map(fields, f"Gap change by assembly: {name}", system) for name, fields in moved[:_MOST_FILMS]]
    return Section("Joints", [note, *_pressure_maps(state, system), *films])
