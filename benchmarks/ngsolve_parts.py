"""The parts in NGSolve: curved cubic elements, graded toward the support, factorised once. Lengths are in mm here."""

import math

import ngsolve as ng
import numpy as np
from netgen import occ
from ngsolve.comp import IntegrationRuleSpaceSurface

from padflex.surfaces import Cylinder


class _Part:
    def __init__(self, shape, material, size, grading):
        self.mesh = ng.Mesh(
            occ.OCCGeometry(shape).GenerateMesh(maxh=size, grading=grading, curvaturesafety=1, optsteps3d=1)
        )
        self.mesh.Curve(3)
        self.space = ng.VectorH1(self.mesh, order=3, dirichlet="held")
        self.unknowns = self.space.ndof
        u, v = self.space.TnT()
        shear = material.youngs_modulus / 2e6 / (1 + material.poisson_ratio)
        first = 2 * shear * material.poisson_ratio / (1 - 2 * material.poisson_ratio)
        energy = 2 * shear * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + first * ng.div(u) * ng.div(v)
        matrix = ng.BilinearForm(energy.Compile() * ng.dx, symmetric=True).Assemble().mat
        self.inverse = matrix.Inverse(self.space.FreeDofs(), inverse="sparsecholesky")

        # Pressure is given at the quadrature points, so that each new load is one matrix product.
        rule = IntegrationRuleSpaceSurface(self.mesh, order=3, definedon=self.mesh.Boundaries("film"))
        measure = ng.ds("film", intrules=rule.GetIntegrationRules())
        push = -rule.TrialFunction() * ng.specialcf.normal(3) * v
        self.loading = ng.BilinearForm(push * measure).Assemble().mat
        self.pressure = ng.GridFunction(rule)
        places = []
        for coordinate in (ng.x, ng.y, ng.z):
            self.pressure.Interpolate(coordinate, definedon=self.mesh.Boundaries("film"))
            places.append(self.pressure.vec.FV().NumPy() / 1e3)
        self.places = np.transpose(places)

    def probes(self, film, side):
        """The film's land nodes, a hair inside the metal."""
        normals = film.drawn_points()[1]
        middle = [film.u.mean(), film.v.mean()]
        u, v = (
            each[film.on_land] + 1e-3 * (centre - each[film.on_land]) for each, centre in zip((film.u, film.v), middle)
        )
        surface = film.outline.surface
        points = (Cylinder(surface.radius) if film.bearing.kind == "pad_journal" else surface).points(u, v)
        found = self.mesh(*(1e3 * (points + 5e-5 * side * normals)).T)
        assert (found["nr"] >= 0).all()
        return found, side * normals / 1e3

    def solve(self, pressure):
        self.pressure.vec.FV().NumPy()[:] = pressure / 1e6
        moved = ng.GridFunction(self.space)
        moved.vec.data = self.inverse * (self.loading * self.pressure.vec)
        return moved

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
        pad, recess = _sector(35, 56, 78, 106), _sector(30, 35.5, 52, 59.54)
        socket = occ.Cylinder((46.5, 0, 0), occ.X, r=16.08, h=20)
        socket.faces.name, recess.faces.name = "held", "film"
        min(pad.faces, key=lambda face: math.hypot(face.center.x, face.center.y, face.center.z)).name = "film"
        super().__init__(pad - recess - socket, case.parts["pad"].material, size, 0.6)
        self.sampler = films[0].sampler(np.arctan2(self.places[:, 1], self.places[:, 0]), self.places[:, 2])
        self.points, self.normals = self.probes(films[0], -1)

    def openings(self, pressures):
        self.moved = [self.solve(self.sampler @ nodal) for nodal in pressures]
        return np.concatenate([np.sum(moved(self.points) * self.normals, axis=1) for moved in self.moved])


class Rotor(_Part):
    def __init__(self, case, films, size):
        size, at_seat = size
        outline = [(25, -89.7), (50, -89.7), (81.85, -89.7), (81.85, -36), (60, -36), (49.875, -36), (49.875, -29.5)]
        outline += [(r, -z) for r, z in reversed(outline) if (r, z) != (50, -89.7)]
        corners = [occ.Pnt(r, 0, z) for r, z in outline]
        edges = [occ.Segment(a, b) for a, b in zip(corners, corners[1:] + corners[:1])]
        edges[0].name = "held"
        edges[3].name = edges[6].name = edges[9].name = "film"
        shape = occ.Face(occ.Wire(edges)).Revolve(occ.Axis((0, 0, 0), occ.Z), 360)
        for edge in shape.edges:
            if abs(edge.center.z + 89.7) < 1e-6 and abs(edge.mass - math.tau * 50) < 1e-3:
                edge.maxh = at_seat
        super().__init__(shape, case.parts["rotor"].material, size, 0.9)
        self.samplers, self.points = [], [self.probes(film, 1) for film in films]
        for film in films:
            u, v, height = film.outline.surface.chart(self.places)
            on_it = np.abs(height) < (1e-3 if isinstance(film.outline.surface, Cylinder) else 1e-6)
            self.samplers.append(film.sampler(u, v) * on_it[:, None])

    def openings(self, pressures):
        self.moved = [self.solve(sum(sampler @ nodal for sampler, nodal in zip(self.samplers, pressures)))]
        return np.concatenate([np.sum(self.moved[0](points) * normals, axis=1) for points, normals in self.points])
