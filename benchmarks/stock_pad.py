"""The pad as a user would first write it: Gmsh, scikit-fem's stock elasticity form, and spsolve in each iteration."""

import gmsh
import numpy as np
from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
from scipy.sparse.linalg import splu, spsolve
from skfem import Basis, ElementTetP2, ElementVector, FacetBasis, LinearForm, MeshTet, MeshTet2
from skfem.helpers import dot
from skfem.models.elasticity import lame_parameters, linear_elasticity

from padflex.support.files import shipped


class StockPad:
    """Curved quadratic tetrahedra, each pad solved in its turn, and plain back-and-forth iteration."""

    order, accelerated = 2, False

    def __init__(self, case, films, size):
        gmsh.initialize(interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(str(shipped("geometry") / "stud_pad.geo"))  # its defaults are this case's dimensions
        gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 150 / size)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(self.order)
        if self.order == 2:
            gmsh.model.mesh.optimize("HighOrder")
        tags, places, _ = gmsh.model.mesh.getNodes()
        held = gmsh.model.mesh.getNodesForPhysicalGroup(*gmsh.model.getPhysicalGroups(2)[0])[0] - 1
        numbers, cells = gmsh.model.mesh.getElementsByType(4 if self.order == 1 else 11)
        gmsh.finalize()
        cells = (
            cells.reshape(len(numbers), -1)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8][: 4 if self.order == 1 else 10]].astype(
                int
            )
            - 1
        )
        points = places.reshape(-1, 3)[np.argsort(tags)] / 1e3
        mesh = (MeshTet if self.order == 1 else MeshTet2)(np.ascontiguousarray(points.T), np.ascontiguousarray(cells.T))
        held = np.flatnonzero(np.isin(np.unique(cells[:, :4]), held))

        material, skin = case.parts["pad"].material, mesh.boundary_facets()
        self.basis = Basis(mesh, ElementVector(ElementTetP2()))
        matrix = linear_elasticity(*lame_parameters(material.youngs_modulus, material.poisson_ratio)).assemble(
            self.basis
        )
        self.free = self.basis.complement_dofs(
            self.basis.get_dofs(skin[np.isin(mesh.facets[:, skin], held).all(axis=0)])
        )
        self.matrix = matrix[self.free][:, self.free]
        self.unknowns = self.basis.N
        bore = skin[(np.hypot(*mesh.p[:2])[mesh.facets[:, skin]] < 0.03551).all(axis=0)]
        # FacetBasis fails on the thin curved cells at the recess, so the load is integrated on their straight twins.
        straight = MeshTet(np.ascontiguousarray(mesh.p[:, : mesh.nvertices]), mesh.t)
        self.face = FacetBasis(straight, self.basis.elem, facets=bore)
        x, y, z = np.asarray(self.face.global_coordinates()).reshape(3, -1)
        self.sampler = films[0].sampler(np.arctan2(y, x), z)
        self.dofs = np.array([self.basis.get_dofs(bore).all(f"u^{k}") for k in (1, 2, 3)])
        self.probes, self.normals = films[0].drawn_points()

    def solve(self, loads):
        return np.transpose([spsolve(self.matrix, load) for load in loads.T])

    def openings(self, pressures):
        form = LinearForm(lambda v, w: -w.p * dot(w.n, v))
        loads = [form.assemble(self.face, p=(self.sampler @ nodal).reshape(self.face.dx.shape)) for nodal in pressures]
        self.moved = np.zeros((self.basis.N, len(loads)))
        self.moved[self.free] = self.solve(np.transpose(loads)[self.free])
        known, wanted = (
            np.c_[0.035 * np.arctan2(y, x), z] for x, y, z in (self.basis.doflocs[:, self.dofs[0]], self.probes.T)
        )
        values = self.moved[self.dofs.T].reshape(len(known), -1)
        moved = LinearNDInterpolator(known, values)(wanted)
        moved = np.where(np.isnan(moved), NearestNDInterpolator(known, values)(wanted), moved)
        return -np.einsum("pxf,px->fp", moved.reshape(len(wanted), 3, -1), self.normals).ravel()

    def max_deflection(self):
        return np.linalg.norm(self.moved[self.basis.nodal_dofs], axis=0).max()


class TunedStockPad(StockPad):
    """The same calls at their best: one factorisation, Anderson's method, and straight-sided elements.

    Those make the socket a polygon. That softens the pad, and so hides part of a coarse mesh's excess stiffness.
    """

    order, accelerated = 1, True

    def __init__(self, case, films, size):
        super().__init__(case, films, size)
        self.factor = splu(self.matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    def solve(self, loads):
        return self.factor.solve(loads)
