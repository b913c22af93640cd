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


def _painted(layers: Sequence[Layer], scene: Scene, camera: _Camera, canvas: Floats, depth: Floats) -> None:
    """Lay the nearest of some surfaces over the canvas, where they are nearer than `depth`."""
    shell = Shell.joined([Shell(layer.shell.points, layer.shell.triangles) for layer in layers])
    corners = camera.pixels(shell.points)[shell.triangles]
    owners = Image.new("I", (WIDTH, HEIGHT), -1)
    draw = ImageDraw.Draw(owners)
    order = np.argsort(corners[..., 2].sum(axis=1))
    for triangle, outline in zip(order.tolist(), corners[order, :, :2].reshape(-1, 6).tolist()):
        draw.polygon(outline, triangle)
    owner = np.asarray(owners).ravel()
    pixels = np.flatnonzero(owner >= 0)
    owner = owner[pixels]
    y, x = np.divmod(pixels, WIDTH)
    (ax, ay), (bx, by) = (corners[:, 1:, :2] - corners[:, :1, :2]).transpose(1, 2, 0)
    inverse = (np.array([by, -bx, -ay, ax]) / (ax * by - ay * bx + 1e-9)).astype(np.float32).take(owner, axis=1)
    dx = (x - (corners[:, 0, 0] - 0.5).take(owner)).astype(np.float32)
    dy = (y - (corners[:, 0, 1] - 0.5).take(owner)).astype(np.float32)
    second, third = np.clip(inverse[::2] * dx + inverse[1::2] * dy, 0, 1)

    def between(at_corners: Floats) -> Floats:
        first, *others = at_corners.T.astype(np.float32)
        to_second, to_third = ((other - first).take(owner) for other in others)
        return first.take(owner) + second * to_second + third * to_third

    # The palette has the colours of the scale, and then that of each layer.
    stops = np.array([ImageColor.getrgb(each) for each in SCALE]).T
    scale = np.transpose([np.interp(range(_SHADES), np.linspace(0, _SHADES - 1, len(SCALE)), own) for own in stops])
    palette = np.vstack([scale, *(ImageColor.getrgb(layer.colour or "white") for layer in layers)]).astype(np.float32)
    layer_of = np.repeat(np.arange(len(layers)), [len(layer.shell.triangles) for layer in layers]).take(owner)
    shades = _SHADES + layer_of
    if any(layer.values is not None for layer in layers):
        values = [np.zeros(len(each.shell.points)) if each.values is None else each.values for each in layers]
        shares = between((np.concatenate(values)[shell.triangles] - scene.limits[0]) / (np.ptp(scene.limits) or 1))
        by_value = np.array([layer.values is not None for layer in layers]).take(layer_of)
        shades = np.where(by_value, ((_SHADES - 1) * np.clip(shares, 0, 1)).astype(int), shades)
    lights = (0.62 + 0.38 * np.abs(shell.normals @ camera.axes.T @ _LIGHT)).astype(np.float32)
    colours = palette.take(shades, axis=0) * lights.take(owner)[:, None]

    nearness = between(corners[..., 2])
    opacity = (layers[0].opacity * (nearness > depth.take(pixels) + 2)).astype(np.float32)[:, None]
    behind = canvas.reshape(-1, 3).take(pixels, axis=0)
    canvas.reshape(-1, 3)[pixels] = behind + opacity * (colours - behind)
    if layers[0].opacity == 1:
        depth.put(pixels, nearness)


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
        canvas[y[seen] + down, x[seen] + across] = ImageColor.getrgb(colour)


def _arrow(draw: ImageDraw.ImageDraw, tail: Floats, tip: Floats, colour: str, width: int) -> None:
    if (length := float(np.linalg.norm(way := tip - tail))) > 4 * width:
        back = way / length * 4 * width
        side = way[::-1] * [1, -1] / length * 1.5 * width
        draw.line([*tail, *(tip - back)], colour, width)
        draw.polygon([*tip, *(tip - back + side), *(tip - back - side)], colour)


def still_of(scene: Scene) -> bytes:
    camera = _Camera(scene)
    canvas = np.full((HEIGHT, WIDTH, 3), 255, dtype=np.float32)
    depth = np.full((HEIGHT, WIDTH), -np.inf)
    for opacity in sorted({layer.opacity for layer in scene.layers}, reverse=True):
        _painted([layer for layer in scene.layers if layer.opacity == opacity], scene, camera, canvas, depth)
    _stroke(_along(scene.edges, camera), EDGE, canvas, depth)
    _stroke(_along(scene.seat_edges, camera), BLUE, canvas, depth, 3)
    image = Image.fromarray(canvas.astype(np.uint8))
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
    """Some of the pictures that `still_of` gives, as one."""
    image = Image.new("RGB", (WIDTH * len(stills), HEIGHT))
    for place, still in enumerate(stills):
        image.paste(Image.open(io.BytesIO(still)), (WIDTH * place, 0))
    return image
