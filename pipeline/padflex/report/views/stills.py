"""A scene as a PNG picture, for print and for a page at rest.

Pillow paints the triangles from back to front. That needs no OpenGL, and is done long before VTK would have started.
"""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from padflex.report.views.scenes import BLUE, EDGE, RED, SCALE, Layer, Scene
from padflex.report.views.shells import Shell
from padflex.support.arrays import Floats

WIDTH = 880
HEIGHT = 600
_SHADES = 256  # of the scale
_LIGHT = np.array([-0.3, 0.5, 0.81])  # right, up, and toward the eye


class _Camera:
    def __init__(self, scene: Scene) -> None:
        toward = np.divide(scene.toward, np.linalg.norm(scene.toward))
        right = np.cross(scene.up, toward) + 1e-9
        right /= np.linalg.norm(right)
        self.axes = np.array([right, np.cross(toward, right), toward])
        seen = scene.points @ self.axes.T
        self.middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        self.scale = 0.88 / (np.ptp(seen, axis=0)[:2] / [WIDTH, HEIGHT]).max()

    def pixels(self, points: Floats) -> Floats:
        """x, y and the nearness."""
        return (points @ self.axes.T - self.middle) * self.scale * [1, -1, 1] + [WIDTH / 2, HEIGHT / 2, 0]


class _Sheet:
    """The nearest triangle of some shells, at each of the `pixels` that they cover. Those count row by row."""

    def __init__(self, shells: Sequence[Shell], camera: _Camera) -> None:
        shell = Shell.joined([Shell(each.points, each.triangles) for each in shells])
        points = camera.pixels(shell.points)
        corners = points[shell.triangles]
        owners = Image.new("I", (WIDTH, HEIGHT), -1)
        draw = ImageDraw.Draw(owners)
        order = np.argsort(corners[..., 2].sum(axis=1))
        for triangle, outline in zip(order.tolist(), corners[order, :, :2].reshape(-1, 6).tolist()):
            draw.polygon(outline, triangle)
        owner = np.asarray(owners).ravel()
        self.pixels = np.flatnonzero(owner >= 0)
        self._triangles = shell.triangles
        self._owner = owner = owner[self.pixels].astype(np.intp)

        y, x = np.divmod(self.pixels.astype(np.int32), WIDTH)
        (ax, ay), (bx, by) = (corners[:, 1:, :2] - corners[:, :1, :2]).transpose(1, 2, 0)
        inverse = (np.array([by, -bx, -ay, ax]) / (ax * by - ay * bx + 1e-9)).astype(np.float32).take(owner, axis=1)
        dx = x.astype(np.float32) - (corners[:, 0, 0] - 0.5).astype(np.float32).take(owner)
        dy = y.astype(np.float32) - (corners[:, 0, 1] - 0.5).astype(np.float32).take(owner)
        self._toward_corners = np.clip(inverse[::2] * dx + inverse[1::2] * dy, 0, 1)  # the second, and the third

        self.nearness = self.between(points[:, 2])
        self.lights = (0.62 + 0.38 * np.abs(shell.normals @ camera.axes.T @ _LIGHT)).astype(np.float32).take(owner)
        self.shell_of = np.repeat(np.arange(len(shells)), [len(each.triangles) for each in shells]).take(owner)

    def between(self, at_points: Floats) -> Floats:
        """At its pixels, from values at the points of all its shells."""
        first, *others = at_points.astype(np.float32)[self._triangles.T]
        values = first.take(self._owner)
        for other, shares in zip(others, self._toward_corners):
            values += shares * (other - first).take(self._owner)
        return values


def _paint(sheet: _Sheet, layers: Sequence[Layer], limits: tuple[float, float], canvas: Floats, depth: Floats) -> None:
    """Lay the sheet of some layers over the `canvas`, which is (colour, y, x), where it is nearer than `depth`."""
    # The palette has the colours of the scale, and then that of each layer.
    stops = np.array([ImageColor.getrgb(each) for each in SCALE]).T
    scale = np.transpose([np.interp(range(_SHADES), np.linspace(0, _SHADES - 1, len(SCALE)), own) for own in stops])
    palette = np.vstack([scale, *(ImageColor.getrgb(layer.colour or "white") for layer in layers)]).astype(np.float32)
    shades = _SHADES + sheet.shell_of
    if any(layer.values is not None for layer in layers):
        values = [np.zeros(len(each.shell.points)) if each.values is None else each.values for each in layers]
        shares = sheet.between((np.concatenate(values) - limits[0]) / (np.ptp(limits) or 1))
        by_value = np.array([layer.values is not None for layer in layers]).take(sheet.shell_of)
        shades = np.where(by_value, ((_SHADES - 1) * np.clip(shares, 0, 1)).astype(int), shades)

    opacity = np.float32(layers[0].opacity) * (sheet.nearness > depth.take(sheet.pixels) + 2)
    for plane, own in zip(canvas.reshape(3, -1), palette.T):
        behind = plane.take(sheet.pixels)
        plane[sheet.pixels] = behind + opacity * (own.take(shades) * sheet.lights - behind)
    if layers[0].opacity == 1:
        depth.put(sheet.pixels, sheet.nearness)


def _along(lines: Floats, camera: _Camera) -> Floats:
    """A point for each pixel that some lines pass through."""
    starts, ends = (camera.pixels(lines[:, end]) for end in (0, 1))
    counts = np.linalg.norm((ends - starts)[:, :2], axis=1).astype(int) + 2
    line = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / (counts[line] - 1)
    return starts[line] + shares[:, None] * (ends - starts)[line]


def _stroke(points: Floats, colour: str, canvas: Floats, depth: Floats, size: int = 1) -> None:
    """The pixels of some points that nothing solid hides."""
    x, y = (np.clip(points[:, axis], 0, most - size).astype(int) for axis, most in enumerate((WIDTH, HEIGHT)))
    seen = points[:, 2] > depth[y, x] - 6
    for down, across in np.ndindex(size, size):
        canvas[:, y[seen] + down, x[seen] + across] = np.reshape(ImageColor.getrgb(colour), (3, 1))


def _arrow(draw: ImageDraw.ImageDraw, tail: Floats, tip: Floats, colour: str, width: int) -> None:
    if (length := float(np.linalg.norm(way := tip - tail))) > 4 * width:
        back = way / length * 4 * width
        side = way[::-1] * [1, -1] / length * 1.5 * width
        draw.line([*tail, *(tip - back)], colour, width)
        draw.polygon([*tip, *(tip - back + side), *(tip - back - side)], colour)


def _by_opacity(scene: Scene) -> list[list[Layer]]:
    """Its layers in groups, from the solid ones to the clearest."""
    opacities = sorted({layer.opacity for layer in scene.layers}, reverse=True)
    return [[layer for layer in scene.layers if layer.opacity == opacity] for opacity in opacities]


def stills_of(scenes: Sequence[Scene]) -> list[bytes]:
    """A picture of each of some scenes, which may differ only in their colours."""
    camera = _Camera(scenes[0])
    sheets = [_Sheet([layer.shell for layer in layers], camera) for layers in _by_opacity(scenes[0])]
    return [_still_of(scene, camera, sheets) for scene in scenes]


def _still_of(scene: Scene, camera: _Camera, sheets: Sequence[_Sheet]) -> bytes:
    canvas = np.full((3, HEIGHT, WIDTH), 255, dtype=np.float32)
    depth = np.full((HEIGHT, WIDTH), -np.inf, dtype=np.float32)
    for sheet, layers in zip(sheets, _by_opacity(scene)):
        _paint(sheet, layers, scene.limits, canvas, depth)
    _stroke(_along(scene.edges, camera), EDGE, canvas, depth)
    _stroke(_along(scene.seat_edges, camera), BLUE, canvas, depth, 3)
    image = Image.merge("RGB", [Image.fromarray(plane) for plane in canvas.astype(np.uint8)])
    draw = ImageDraw.Draw(image)
    font = ImageFont.load_default(20)
    for mark in scene.marks:
        tip, tail = camera.pixels(np.array([mark.point, mark.tail]))[:, :2]
        _arrow(draw, tail, tip, RED, 5)
        draw.circle(tuple(tip), 6, RED)
        half = min(draw.textlength(mark.words.replace("\n", " "), font), WIDTH) / 2
        place = float(np.clip(tail[0], half, WIDTH - half)), max(tail[1] - 14, 12)
        draw.text(place, mark.words.replace("\n", " "), "black", font, "mm", stroke_width=3, stroke_fill="white")
    for name, way in zip("xyz", camera.axes[:2].T * [1, -1]):
        origin = np.array([56, HEIGHT - 56])
        _arrow(draw, origin, origin + 36 * way, EDGE, 2)
        draw.text(tuple(origin + 47 * way), name, EDGE, font, "mm")
    png = io.BytesIO()
    image.save(png, "PNG", compress_level=2)
    return png.getvalue()


def side_by_side(stills: Sequence[bytes]) -> Image.Image:
    """Some of the pictures that `stills_of` gives, as one."""
    image = Image.new("RGB", (WIDTH * len(stills), HEIGHT))
    for place, still in enumerate(stills):
        image.paste(Image.open(io.BytesIO(still)), (WIDTH * place, 0))
    return image
