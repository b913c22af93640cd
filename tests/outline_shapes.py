"""Shapes for drawn films, in millimetres, and bearings that are drawn from them."""

from builders import FEED, bearing


def mm(*values):
    return [f"{value} mm" for value in values]


def circle(diameter, x=0, y=0, **keys):
    return {"shape": "circle", "diameter": f"{diameter} mm", "at": mm(x, y), **keys}


def rectangle(length, width, x=0, y=0, **keys):
    return {"shape": "rectangle", "length": f"{length} mm", "width": f"{width} mm", "at": mm(x, y), **keys}


def sector(inner, outer, arc, **keys):
    return {
        "shape": "sector",
        "inner_diameter": f"{inner} mm",
        "outer_diameter": f"{outer} mm",
        "arc": f"{arc} deg",
        **keys,
    }


def polygon(*points, **keys):
    return {"shape": "polygon", "points": [mm(*point) for point in points], **keys}


def pad(outline, *recesses, **keys):
    return {"kind": "pad", "pushes": "+z", "outline": outline, "recess_shapes": list(recesses), **FEED, **keys}


def journal(*recesses, **keys):
    return bearing(
        "journal", recesses=None, recess_arc=None, recess_length=None, recess_shapes=list(recesses) or None, **keys
    )
