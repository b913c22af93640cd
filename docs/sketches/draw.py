"""Draws the manual's sketches from padflex's own outlines and meshes. Usage: python docs/sketches/draw.py [FOLDER]

The shapes come from the model, and the arrows from the values that were typed. So a sketch shows what each key does.
"""

import sys
from pathlib import Path

import matplotlib
import numpy as np
import pyvista
from matplotlib.figure import Figure

from padflex.analysis.figures.setup import HELD, placed_parts, roles
from padflex.film.holes import gas_face
from padflex.meshing.cells import QUARTERS
from padflex.report.run.setup import marked_skin
from padflex.surfaces import LAND
from samples import BEARINGS, PARTS, Arc, Note, case_of

METAL, OIL, SUPPORT, INK = "#cfd4da", "#f0a030", "#2468c0", "#202428"
WORDS = {"fontsize": 8.5, "family": "monospace", "color": INK, "ha": "center", "va": "center"}
LABEL = WORDS | {"bbox": {"facecolor": "white", "edgecolor": "none", "pad": 1}}
ARROW = {"arrowstyle": "<|-|>", "color": INK, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7}


def mark(axes, item):
    if isinstance(item, Note):
        axes.annotate(item.name, item.at, item.words_at, arrowprops=ARROW | {"arrowstyle": "-|>"}, **LABEL)
        axes.update_datalim([item.words_at])
    elif isinstance(item, Arc):
        turns = np.exp(1j * np.radians(np.linspace(item.first, item.last, 41)))
        points = np.column_stack([turns.real, turns.imag]) * item.radius
        axes.plot(*points.T, color=INK, linewidth=0.7)
        for end, before in ((0, 3), (-1, -4)):
            axes.plot(*np.transpose([0 * points[end], points[end]]), ":", color=INK, linewidth=0.5)
            axes.annotate("", points[end], points[before], arrowprops=ARROW | {"arrowstyle": "-|>"})
        axes.text(
            *points[20] * (1 + 5 / item.radius), item.name, rotation=((item.first + item.last) / 2) % 180 - 90, **LABEL
        )
    else:
        order = 1 if item.along == "across" else -1
        ends = [(end, item.at)[::order] for end in (item.first, item.last)]
        axes.annotate("", *ends, arrowprops=ARROW)
        for end, start in zip((item.first, item.last), np.broadcast_to(item.start, 2)):
            axes.plot(*np.transpose([(end, start)[::order], (end, item.at)[::order]]), color=INK, linewidth=0.35)
        outward = 1 if item.at > np.mean(item.start) else -1
        side = {"va": "bottom" if outward > 0 else "top"} if order > 0 else {"ha": "left" if outward > 0 else "right"}
        place = ((item.first + item.last) / 2, item.at)[::order]
        shift = (0, 2.5 * outward)[::order]
        axes.annotate(item.name, place, shift, textcoords="offset points", rotation=90 * (order < 0), **LABEL | side)


def flattened(film, u, v):
    x, y, z = np.moveaxis(1e3 * film.surface.points(u, v), -1, 0)
    return (x, y) if film.surface.is_flat else (np.degrees(u + film.surface.angle), z)


def feeds(axes, bearing, film):
    """A gas film's grooves and holes, as its grid has them."""
    face = gas_face(bearing, film, 2.0)
    cells = np.stack(flattened(film, *face.grid.mesh.nodes), axis=-1)[
        face.grid.mesh.cells[face.grid.labels == LAND, :4]
    ]
    grooved = np.broadcast_to(face.grooves, face.grid.areas.shape).min(axis=1) > 0
    for chosen, colour in ((grooved, "#8d959e"), (face.holes[face.grid.elements[:, 8]] >= 0, INK)):
        axes.add_collection(matplotlib.collections.PolyCollection(cells[chosen], color=colour, linewidth=0.3))


def plan(axes, case):
    """Flat films from above, and round ones unrolled."""
    for film in case.bearings["main"].films():
        u, v = np.meshgrid(*(np.linspace(edges[0], edges[-1], 700) for edges in (film.u_edges, film.v_edges)))
        labels = film.label(u.ravel(), v.ravel()).reshape(u.shape)
        x, y = flattened(film, u, v)
        for where, colour in (((labels == LAND) | (labels >= 0), METAL), (labels >= 0, OIL)):
            axes.contourf(x, y, where, [0.5, 2], colors=colour)
        if case.fluid.kind == "gas":
            feeds(axes, case.bearings["main"], film)


def side(axes, case):
    """A round film's outline beside its axis."""
    (film,) = case.bearings["main"].films()
    for ends, colour in bands(film):
        x, _, z = 1e3 * film.surface.points(np.zeros(2), np.array(ends)).T
        axes.fill_betweenx(z, -x, x, color=colour, linewidth=0)
    holes(axes, case, film)


def bands(film):
    """The whole film and its recesses, each by its two ends across the film and with its colour."""
    return [((film.v_edges[0], film.v_edges[-1]), METAL), *[(film.v_edges[1:3], OIL)] * bool(film.recesses)]


def holes(axes, case, film):
    """Those of a gas film that lie in the picture's plane."""
    rings = np.array(getattr(case.bearings["main"], "hole_rings", ()))
    x, _, z = 1e3 * film.surface.points(0 * rings, rings).T
    axes.plot([*x, *-x], [*z, *z], "o", color=INK, markersize=4)


def meridian(axes, case):
    """A sphere's film, cut through its axis."""
    (film,) = case.bearings["main"].films()
    axes.add_patch(
        matplotlib.patches.Circle((0, 0), 1e3 * film.surface.radius, fill=False, linewidth=0.4, linestyle=":")
    )
    for (first, last), colour in bands(film):
        x, _, z = 1e3 * film.surface.points(np.zeros(60), np.linspace(first, last, 60)).T
        for way in (-1, 1):
            axes.plot(way * x, z, color=colour, linewidth=6, solid_capstyle="butt")
    holes(axes, case, film)


def sleeve(axes, case):
    """It has no mesh. Its half section, with the cavities outside the lands and the drain between them."""
    own = case.bearings["main"]
    inner, outer, half, start, end = 1e3 * np.array(
        [own.diameter / 2, own.sleeve_outer_diameter / 2, own.length / 2, own.land_start, own.land_end]
    )
    axes.fill_between([-half, half], inner, outer, color=METAL, linewidth=0)
    for way in (-1, 1):
        axes.fill_between([way * start, way * end], inner - 4, inner, color=METAL, linewidth=0)
        axes.fill_between([way * end, way * half], inner - 4, inner, color=OIL, linewidth=0)
    axes.plot([-half - 5, half + 5], [0, 0], "-.", color=INK, linewidth=0.5)


def section(axes, case, across, up):
    """Cut through the middle of its films, with the loaded and the held faces."""
    part = placed_parts(case, 1.8, True)[0]
    body, role, seen = part.reduced.body, roles(part), ["xyz".index(across), "xyz".index(up)]
    points, faces = 1e3 * body.source.points, body.skin.vertices
    if body.source.revolved:
        halves = [np.column_stack([way * points[:, 0], 0 * points[:, 0], points[:, 1]])[:, seen] for way in (1, -1)]
        cells = np.concatenate([half[body.source.cells[:, QUARTERS].reshape(-1, 3)] for half in halves])
        lines, role = np.concatenate([half[faces[:, :2]] for half in halves]), np.tile(role, 2)
    else:
        normal = np.eye(3)[3 - sum(seen)]
        cut = {"normal": normal, "origin": normal * 1e-3}
        solid = pyvista.UnstructuredGrid({pyvista.CellType.QUADRATIC_TETRA: body.source.cells}, points)
        metal = solid.slice(generate_triangles=True, **cut)
        rim = pyvista.from_meshio(marked_skin(part)).scale(1e3).slice(**cut)
        cells, lines = (
            metal.points[metal.regular_faces][..., seen],
            rim.points[rim.lines.reshape(-1, 3)[:, 1:]][..., seen],
        )
        role = rim.cell_data["role"]
    axes.add_collection(matplotlib.collections.PolyCollection(cells, color=METAL, linewidth=0.5))
    for chosen, colour in (((role > 0) & (role != HELD), OIL), (role == HELD, SUPPORT)):
        axes.add_collection(
            matplotlib.collections.LineCollection(lines[chosen], color=colour, linewidth=2.5, capstyle="round")
        )


def main():
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for prefix, samples in (("bearing", BEARINGS), ("part", PARTS)):
        for name, sample in samples.items():
            figure, case = Figure(figsize=(4.6, 3.6)), case_of(sample)
            axes = figure.add_axes((0.04, 0.04, 0.92, 0.92), aspect="equal", frameon=False, xticks=[], yticks=[])
            if sample.part:
                section(axes, case, *sample.view)
            else:
                {"plan": plan, "side": side, "meridian": meridian, "sleeve": sleeve}[sample.view](axes, case)
            for item in sample.marks:
                mark(axes, item)
            axes.use_sticky_edges = False
            axes.autoscale_view()
            figure.savefig(folder / f"{prefix}_{name}.png", dpi=110, bbox_inches="tight", metadata={"Software": None})


if __name__ == "__main__":
    main()
