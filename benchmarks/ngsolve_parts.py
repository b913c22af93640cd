"""The parts in NGSolve: curved cubic elements, graded toward the support, factorised once. Lengths are in mm here."""

import math
import time

import ngsolve as ng
import numpy as np
from netgen import occ
from ngsolve.comp import IntegrationRuleSpaceSurface
from scipy import sparse
from scipy.spatial import cKDTree

from padflex.surfaces import Cylinder


class _Part:
    accelerated = True

    def __init__(self, shape, material, size, grading, layers=0, floats=False):
        self.seconds, self._since = {}, time.perf_counter()
        self.mesh = ng.Mesh(
            occ.OCCGeometry(shape).GenerateMesh(maxh=size, grading=grading, curvaturesafety=1, optsteps3d=1)
        )
        if layers:
            self.mesh.RefineHP(layers, 0.2)
        self.mesh.Curve(3)
        self._note("meshing")
        self.space = ng.VectorH1(self.mesh, order=3, dirichlet="held")
        self.unknowns = self.space.ndof
        u, v = self.space.TnT()
        shear = material.youngs_modulus / 2e6 / (1 + material.poisson_ratio)
        first = 2 * shear * material.poisson_ratio / (1 - 2 * material.poisson_ratio)
        energy = 2 * shear * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + first * ng.div(u) * ng.div(v)
        if floats:  # on springs that are far too soft to carry anything
            energy += 1e-11 * shear * u * v
        matrix = ng.BilinearForm(energy.Compile() * ng.dx, symmetric=True).Assemble().mat
        self._note("assembly")
        self.inverse = matrix.Inverse(self.space.FreeDofs(), inverse="sparsecholesky")
        self._note("factorisation")

        # Pressure is given at the quadrature points, so that each new load is one matrix product.
        rule = IntegrationRuleSpaceSurface(self.mesh, order=3, definedon=self.mesh.Boundaries("film"))
        measure = ng.ds("film", intrules=rule.GetIntegrationRules())
        push = -rule.TrialFunction() * ng.specialcf.normal(3) * v
        self.loading = ng.BilinearForm(push * measure).Assemble().mat
        self.pressure = ng.GridFunction(rule)
        columns = []
        for field in (ng.x, ng.y, ng.z, *ng.specialcf.normal(3)):
            self.pressure.Interpolate(field, definedon=self.mesh.Boundaries("film"))
            columns.append(self.pressure.vec.FV().NumPy().copy())
        self.places = np.transpose(columns[:3]) / 1e3
        self.normals = np.transpose(columns[3:])
        self.weights = ng.LinearForm(rule.TestFunction() * measure).Assemble().vec.FV().NumPy().copy()
        self._note("assembly")

    def _note(self, stage):
        self.seconds[stage] = self.seconds.get(stage, 0) + time.perf_counter() - self._since
        self._since = time.perf_counter()

    def transfers(self, film, surface):
        """Matrices from the film's nodes to the quadrature points, and back to its lands by local quadratic fits."""
        u, v, height = surface.chart(self.places)
        loaded = np.abs(height) < (1e-3 if isinstance(surface, Cylinder) else 1e-6)
        faces_it = np.abs(np.sum(self.normals * surface.axes(u, v)[2], axis=1)) > 0.9  # unlike a recess's wall
        flush = np.flatnonzero((np.abs(height) < 2e-5) & faces_it)
        if not surface.angular:  # several pads share a flat face
            loaded &= (np.abs(u) < film.u.max()) & (np.abs(v) < film.v.max())
        flush = flush[self.weights[flush] > np.median(self.weights[flush]) / 20]  # a sliver's points lie in a line
        points, _ = film.drawn_points()
        near = flush[cKDTree(self.places[flush]).query(points, 24)[1]]
        a, b = (
            np.einsum(
                "pkx,apx->apk",
                self.places[near] - points[:, None],
                surface.axes(film.u[film.on_land], film.v[film.on_land])[:2],
            )
            * 100
        )
        terms = np.stack([a**0, a, b, a * a, a * b, b * b], axis=2)
        fits = np.linalg.solve(terms.mT @ terms + 1e-6 * np.diag([0, 1, 1, 1, 1, 1]), terms.mT)[:, 0]
        back = sparse.csr_array((fits.ravel(), near.ravel(), 24 * np.arange(len(near) + 1)), (len(near), len(u)))
        return film.sampler(u, v) * loaded[:, None], back

    def displacement(self, load):
        moved = ng.GridFunction(self.space)
        moved.vec.data = self.inverse * load
        return moved

    def solve(self, pressure):
        """The displacement, and the opening of the gap at the quadrature points in metres."""
        self._since = time.perf_counter()
        self.pressure.vec.FV().NumPy()[:] = pressure / 1e6
        moved = self.displacement((self.loading * self.pressure.vec).Evaluate())
        self.pressure.vec.data = self.loading.T * moved.vec
        self._note("solves")
        return moved, self.pressure.vec.FV().NumPy() / self.weights / 1e3

    def max_deflection(self):
        corners = self.mesh.nv
        blocks = (moved.vec.FV().NumPy().reshape(3, -1)[:, :corners] for moved in self.moved)
        return max(np.linalg.norm(block, axis=0).max() for block in blocks) / 1e3


def _sector(inner, outer, arc, length):
    section = (
        occ.WorkPlane(occ.Axes((inner, 0, -length / 2), n=-occ.Y, h=occ.X)).Rectangle(outer - inner, length).Face()
    )
    axis = occ.Axis((0, 0, 0), occ.Z)
    return section.Revolve(axis, arc).Rotate(axis, -arc / 2)


class Pad(_Part):
    def __init__(self, case, films, size):
        size, at_rim, layers = size
        pad, recess = _sector(35, 56, 78, 106), _sector(30, 35.5, 52, 59.54)
        socket = occ.Cylinder((46.5, 0, 0), occ.X, r=16.08, h=20)
        socket.faces.name, recess.faces.name = "held", "film"
        min(pad.faces, key=lambda face: math.hypot(face.center.x, face.center.y, face.center.z)).name = "film"
        shape = pad - recess - socket
        for edge in shape.edges:  # the rim of the support, on the pad's back
            if edge.center.x > 50 and abs(edge.center.z) < 17 and abs(edge.center.y) < 17:
                edge.maxh, edge.hpref = at_rim, 1
        super().__init__(shape, case.parts["pad"].material, size, 0.6, layers)
        self.forth, self.back = self.transfers(films[0], Cylinder(0.035))

    def openings(self, pressures):
        self.moved, openings = zip(*(self.solve(self.forth @ nodal) for nodal in pressures))
        return np.concatenate([self.back @ each for each in openings])


class Rotor(_Part):
    def __init__(self, case, films, size):
        size, at_seat, layers = size
        outline = [(25, -89.7), (50, -89.7), (81.85, -89.7), (81.85, -36), (60, -36), (49.875, -36), (49.875, -29.5)]
        outline += [(r, -z) for r, z in reversed(outline) if (r, z) != (50, -89.7)]
        corners = [occ.Pnt(r, 0, z) for r, z in outline]
        edges = [occ.Segment(a, b) for a, b in zip(corners, corners[1:] + corners[:1])]
        shape = occ.Face(occ.Wire(edges)).Revolve(occ.Axis((0, 0, 0), occ.Z), 360)
        for face in shape.faces:
            low, high = face.bounding_box
            if abs(face.center.z + 89.7) < 1e-6 and high.x < 60:
                face.name = "held"
            elif (abs(abs(face.center.z) - 36) < 1e-6 and high.x > 75) or abs(high.z - low.z - 59) < 0.5:
                face.name = "film"
        for edge in shape.edges:
            singular = [(50, -89.7), *[(49.875, -36), (49.875, 36)] * bool(layers)]  # seat's rim, inside corners
            if any(abs(edge.center.z - z) < 1e-6 and abs(edge.mass - math.tau * r) < 1e-3 for r, z in singular):
                edge.maxh, edge.hpref = at_seat, 1
        super().__init__(shape, case.parts["rotor"].material, size, 0.9, layers)
        self.forth, self.back = zip(*(self.transfers(film, film.outline.surface) for film in films))

    def openings(self, pressures):
        moved, opening = self.solve(sum(forth @ nodal for forth, nodal in zip(self.forth, pressures)))
        self.moved = [moved]
        return np.concatenate([back @ opening for back in self.back])


class Carriage(_Part):
    """It floats: its own inertia balances the forces on it, and its mean motion is taken out."""

    def __init__(self, case, films, size):
        size, at_corners, layers = size
        shape = occ.Box((-150, -130, -70), (150, 130, 50)) - occ.Box((-200, -80, -40), (200, 80, 0))
        shape -= occ.Box((-200, -30, -80), (200, 30, -30))
        pads = []
        for film in films:  # each is a face of its own, so that its pressure ends on the elements' edges
            corners = 1e3 * film.points.reshape(*film.shape, 3)[[0, -1, -1, 0], [0, 0, -1, -1]]
            ends = [occ.Pnt(*corner) for corner in corners.round(9)]
            pads.append(occ.Face(occ.Wire([occ.Segment(a, b) for a, b in zip(ends, ends[1:] + ends[:1])])))
        shape = occ.Glue([shape, *pads])
        for face in shape.faces:
            inside = abs(face.center.y) < 80.1 and -40.1 < face.center.z < 0.1 and abs(face.center.x) < 149
            face.name = "film" if inside else "top" if face.center.z > 49.9 else "other"
        for edge in shape.edges:  # the inside corners, along the rail
            if abs(abs(edge.center.y) - 80) < 1e-6 and abs(abs(edge.center.z + 20) - 20) < 1e-6:
                edge.maxh, edge.hpref = at_corners, 1
        super().__init__(shape, case.parts["carriage"].material, size, 0.9, layers, floats=True)
        v, place, axes = self.space.TestFunction(), ng.CF((ng.x, ng.y, ng.z)), [ng.CF(tuple(row)) for row in np.eye(3)]

        def vector(form):
            return ng.LinearForm(form).Assemble().vec.FV().NumPy().copy()

        self.inertia = [vector(motion * v * ng.dx) for motion in [*axes, *(ng.Cross(axis, place) for axis in axes)]]
        corners = self.mesh.ngmesh.Coordinates()  # a linear field needs no other shape functions than theirs
        rigid = np.zeros((6, 3, self.unknowns // 3))
        rigid[:3, :, : len(corners)] = np.eye(3)[..., None]
        rigid[3:, :, : len(corners)] = np.cross(np.eye(3)[:, None], corners).mT
        self.rigid = rigid.reshape(6, -1)
        self.inertia = np.linalg.solve(self.rigid @ np.transpose(self.inertia), self.inertia)
        self.top = np.array([vector(axis * v * ng.ds("top")) for axis in axes]) / (300 * 260)
        self._note("assembly")
        self.forth, self.back = zip(*(self.transfers(film, film.outline.surface) for film in films))

    def displacement(self, load):
        forces = load.FV().NumPy()
        forces += self.force @ self.top
        forces -= self.rigid @ forces @ self.inertia
        moved = super().displacement(load)
        values = moved.vec.FV().NumPy()
        values -= self.inertia @ values @ self.rigid
        return moved

    def openings(self, pressures, force):
        """And how far the loaded face moves."""
        self.force = force
        moved, opening = self.solve(sum(forth @ nodal for forth, nodal in zip(self.forth, pressures)))
        return np.concatenate([back @ opening for back in self.back]), self.top @ moved.vec.FV().NumPy() / 1e3
