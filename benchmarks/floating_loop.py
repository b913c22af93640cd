"""The contenders' loop for a carriage that floats on its films, under a load on its top."""

import numpy as np

from plain_loop import anderson

AXES = ["y", "z", "rx", "ry", "rz"]
ARMS = np.array([1, 1, 0.1, 0.1, 0.1])  # so that all unknowns are lengths
TOP = np.array([0, 0, 0.05])


def _motions(points, normals):
    return np.hstack([normals[..., 1:], np.cross(points, normals)]) / ARMS


class _Slide:
    def __init__(self, films):
        self.films, self.motions = films, [_motions(film.points, film.normals) for film in films]
        self.splits = np.cumsum([len(AXES), *(len(film.on_land) for film in films)])
        self.top = _motions(TOP, np.eye(3))
        self.stiffness = self.tangent(np.zeros(self.splits[-1]))

    def state(self, unknowns):
        """The films' force, the lands' gaps, and the pressures."""
        place, *openings = np.split(unknowns, self.splits[:-1])
        gaps = [film.bearing.clearance + own @ place for film, own in zip(self.films, self.motions)]
        for film, gap, own in zip(self.films, gaps, openings):
            gap[film.on_land] += own
        pressures = [film.pressure(gap) for film, gap in zip(self.films, gaps)]
        force = sum((nodal * film.areas) @ own for film, own, (nodal, _) in zip(self.films, self.motions, pressures))
        return force, [gap[film.on_land] for film, gap in zip(self.films, gaps)], pressures

    def tangent(self, unknowns, step=1e-9):
        force = self.state(unknowns)[0]
        return np.transpose([force - self.state(unknowns + each)[0] for each in step * np.eye(5, len(unknowns))]) / step

    def settle(self, solid, load, unknowns, tolerance):
        """The unknowns, the move of the loaded face, the gaps and the pressures."""
        seen = []
        while True:
            force, gaps, pressures = self.state(unknowns)
            place = unknowns[:5] + np.linalg.solve(self.stiffness, force + load @ self.top)
            openings, moved = solid.openings([nodal for nodal, _ in pressures], load) if solid else (unknowns[5:], 0)
            answer = np.concatenate([place, openings])
            if np.abs(answer - unknowns).max() <= tolerance:
                return answer, self.top @ place + moved, gaps, pressures
            seen.append((answer, answer - unknowns))
            unknowns = anderson(seen)


def figures(case, films, solid, axes, exactness=1):
    """The figures of the case's expected file, by their paths. A greater `exactness` cuts the differences' error."""
    step = 100 / exactness
    tolerance = 2e-10 / exactness**2
    slide, load, found = _Slide(films), case.loads["cut"].wrench[:3], {}
    unknowns = np.zeros(slide.splits[-1])
    for state, part in (("rigid", None), ("coupled", solid)):
        unknowns, moved, gaps, pressures = slide.settle(part, load, unknowns, tolerance)
        recesses = {film: recess[0] for film, (_, recess) in zip(films, pressures)}
        own = {f"bearings.{film.name}.recess_pressures.0": value for film, value in recesses.items()}
        own["flow"] = sum((film.bearing.supply_pressure - value) / film.resistance for film, value in recesses.items())
        own["min_clearance"] = min(gap.min() for gap in gaps)
        for axis in map("xyz".index, axes):
            more = slide.settle(part, load + step * np.eye(3)[axis], unknowns, tolerance)[1] - moved
            own[f"loads.cut.displacement.{'xyz'[axis]}"] = moved[axis]
            own[f"loads.cut.stiffness.{'xyz'[axis]}"] = step / more[axis]
        if not part:
            for axis, place, stiffness in zip(AXES, unknowns[:5] / ARMS, np.diag(slide.tangent(unknowns)) * ARMS**2):
                own |= {f"displacement.{axis}": place, f"stiffness.{axis}{axis}": stiffness}
        found |= {f"{state}.{path}": float(value) for path, value in own.items()}
    return found
