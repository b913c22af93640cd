"""The same machine, stated in other ways. Each way gives new tables, and the matrix that turns a vector into them."""

import copy
import math

import numpy as np
from scipy.spatial.transform import Rotation

from machines.amounts import Amount

_POINTS = ("at", "centre", "drive_at", "move")
_VECTORS = ("force", "velocity", "acceleration", "travel", "pushes", "pulls", "along", "gravity")
_ANGLES = ("angle", "first_recess_angle", "first_pad_angle", "unbalance_angle")
_ALONG_THE_AXIS = ("position", "start")


def _moved(tables, matrix, shift):
    """With every place x at matrix @ x + shift. What lies on the spin axis must stay on it."""
    handedness = np.linalg.det(matrix).round()

    def changed(key, value):
        if isinstance(value, dict):
            return {name: changed(name, each) for name, each in value.items()}
        si = value.si if isinstance(value, Amount) else value
        if key in _POINTS:
            si = matrix @ si + shift
        elif key in _VECTORS or key == "moment":
            si = matrix @ si * (handedness if key == "moment" else 1)
        elif key in _ANGLES:
            x, y, _ = matrix @ [math.cos(si), math.sin(si), 0]
            si = math.atan2(y, x)
        elif key in _ALONG_THE_AXIS:
            si = si + shift[2]
        elif key == "speed":
            si = si * handedness
        return value._replace(si=si) if isinstance(value, Amount) else si

    return changed("", tables), matrix


def turned(machine, random):
    if "rail" in machine.tables["parts"]:  # the built-in one runs along x
        return None
    about_z = Rotation.from_rotvec([0, 0, random.uniform(0, math.tau)])
    rotation = about_z if machine.on_the_axis else Rotation.from_quat(random.normal(size=4))
    return _moved(machine.tables, rotation.as_matrix(), np.zeros(3))


def shifted(machine, random):
    shift = random.uniform(-10, 10, 3) * machine.size * ([0, 0, 1] if machine.on_the_axis else 1)
    return _moved(machine.tables, np.eye(3), shift)


def mirrored(machine, random):
    return _moved(machine.tables, np.diag([1.0, -1.0, 1.0]), np.zeros(3))


def reordered(machine, random):
    """The first force is the main load, so that is named."""

    def backward(table):
        return {key: backward(value) for key, value in reversed(table.items())} if isinstance(table, dict) else table

    tables = backward(machine.tables)
    tables["operation"]["main_load"] = main_load(machine.tables)
    return tables, np.eye(3)


def with_a_load_at_the_origin(machine, random):
    """A second force on a rigid rotor goes under `operation.load`, and leaves a gauge in its place."""
    tables = copy.deepcopy(machine.tables)
    forces = [load for load in tables["loads"].values() if "force" in load and "part" not in load]
    if len(forces) < 2:
        return None
    force = forces[-1].pop("force").si
    moment = np.cross(forces[-1]["at"].si, force)
    tables["operation"]["load"] = {axis: Amount(part, "N") for axis, part in zip("xyz", force)} | {
        f"r{axis}": Amount(part, "N*m") for axis, part in zip("xyz", moment)
    }
    return tables, np.eye(3)


def with_pairs_written_once(machine, random):
    """A closed slide's pads are mirror images of each other."""
    tables = copy.deepcopy(machine.tables)
    if "top_back" not in tables["bearings"]:
        return None
    for written, image in (("top_back", "flat_back"), ("left_back", "right_back"), ("keeper_back", "flat_keeper_back")):
        tables["bearings"][written]["mirror"] = "y"
        del tables["bearings"][image]
        for part in tables["parts"].values():
            part["bearings"] = [name for name in part["bearings"] if name != image]
    return tables, np.eye(3)


def main_load(tables):
    return next(name for name, load in tables["loads"].items() if "force" in load)


WAYS = (turned, shifted, mirrored, reordered, with_a_load_at_the_origin, with_pairs_written_once)
