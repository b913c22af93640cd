"""Tilting pads with no recess, against finite differences; and a slide that accelerates."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import spsolve

import padflex
from builders import bearing, case, said, shipped, solved

RADIUS, LENGTH, ARC, CLEARANCE, VISCOSITY, SPEED = 0.04, 0.05, math.radians(60), 50e-6, 0.01, 2000 * math.pi / 30


def pad_force(pivot_gap, preload, offset, steps=60):
    """That of one pad at the tilt which leaves no moment on it, with none of padflex."""
    angles = (np.arange(2 * steps + 1) / (2 * steps) - offset) * ARC  # nodes, and the walls between them
    around, along = RADIUS * ARC / steps, LENGTH / steps
    across = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (steps - 1, steps - 1)) / along**2
    free_gap = CLEARANCE / (1 - preload)

    def forces(wedge):
        gap = free_gap + (pivot_gap - free_gap) * np.cos(angles) - wedge * np.sin(angles)
        walls = gap[1::2] ** 3
        through = sparse.diags([-walls[1:-1], walls[:-1] + walls[1:], -walls[1:-1]], [-1, 0, 1]) / around**2
        matrix = (
            sparse.kron(through, sparse.eye(steps - 1)) + sparse.kron(sparse.diags(gap[2:-1:2] ** 3), across)
        ).tocsr()
        dragged = np.repeat(-6 * VISCOSITY * SPEED * RADIUS * np.diff(gap[1::2]) / around, steps - 1)
        full = dragged > 0
        for _ in range(steps):
            pressure = np.zeros(len(dragged))
            pressure[full] = spsolve(matrix[full][:, full], dragged[full])
            if np.array_equal(full, full := (pressure > 0) | (matrix @ pressure - dragged < -1e-9)):
                break
        strips = pressure.reshape(steps - 1, -1).sum(axis=1) * around * along
        return strips @ np.cos(angles[2:-1:2]), strips @ np.sin(angles[2:-1:2])

    return forces(brentq(lambda wedge: forces(wedge)[1], 0.05 * pivot_gap, 2 * pivot_gap, rtol=1e-5))[0]


@pytest.mark.parametrize(("preload", "offset"), [(0.4, 0.6), (0.5, 0.5)])
def test_the_pads_forces_are_those_of_finite_differences(preload, offset):
    pivots = np.radians(90 + 72 * np.arange(5))
    values = {
        "bearings.main.preload": preload,
        "bearings.main.pivot_offset": offset,
        "operation.displacement.y": "-15 um",
    }
    values |= {"operation.displacement.x": "0 um", "bearings.main.first_pad_angle": f"{90 - 60 * (offset - 0.5)} deg"}
    state = padflex.solve(shipped("tilting_pads", values), mesh="coarse").rigid
    each = [pad_force(CLEARANCE + 15e-6 * math.sin(pivot), preload, offset) for pivot in pivots[:3]]
    assert state.force.y == approx(-np.sin(pivots[:3]) * [1, 2, 2] @ each, rel=1e-2)
    # No pad can push across its pivot, so there is no cross-coupling.
    assert [state.force.x / state.force.y, state.stiffness.xy / state.stiffness.yy] == approx([0, 0], abs=2e-3)


def test_preloaded_pads_hold_a_shaft_that_has_no_load_whichever_way_it_turns():
    values = {"operation.load.y": "0 N", "bearings.main.pivot_offset": 0.5}
    slope = (pad_force(CLEARANCE - 1e-7, 0.4, 0.5) - pad_force(CLEARANCE + 1e-7, 0.4, 0.5)) / 2e-7
    for speed in ("2000 rpm", "-2000 rpm"):
        result = padflex.solve(shipped("tilting_pads", values | {"operation.speed": speed}), mesh="coarse")
        assert result.rigid.stiffness.xx == approx(2.5 * slope, rel=3e-2)
        assert not said(result, "flutter")


@pytest.mark.slow
def test_pads_with_no_preload_idle_and_the_rest_carry_with_heat_modes_and_a_capacity():
    values = {
        "bearings.main.preload": 0.0,
        "bearings.main.pivot_offset": 0.5,
        "bearings.main.first_pad_angle": "90 deg",
    }
    values |= {"fluid": {"name": "ISO VG 22", "temperature": "40 degC"}, "operation.rotor_mass": "200 kg"}
    values |= {"requirements": {"min_load_capacity": {"-y": "5 kN"}}}
    result = padflex.solve(shipped("tilting_pads", values), mesh="coarse")
    assert said(result, "pad 0, 1, 4 carries next to no load")
    assert result.passed
    preloaded = padflex.solve(shipped("tilting_pads", values | {"bearings.main.preload": 0.5}), mesh="coarse")
    assert preloaded.state.dynamics.stable


@pytest.mark.slow
def test_each_point_of_a_sweep_is_what_a_run_of_it_gives():
    tilting = shipped("tilting_pads")
    study = padflex.sweep(tilting, {"operation.load.y": "0 kN:-12 kN:7"}, mesh="coarse", workers=1, progress=False)
    alone = padflex.solve(tilting.with_values({"operation.load.y": "-12 kN"}), mesh="coarse").state
    assert study.column("stiffness.xx")[-1] == approx(alone.stiffness.xx, rel=1e-3)


def slide(**operation):
    pads = {
        name: bearing("circular", centre={"x": f"{x} mm", "y": f"{y} mm"}, recess_in="rotor")
        for name, x, y in (("front", 300, 0), ("left", -300, 200), ("right", -300, -200))
    }
    table = {"at": {"z": "250 mm"}, "mass": "2500 kg"}
    return case(pads, tables={"loads": {"table": table}}, gravity="-z", **operation)


def test_a_slide_that_accelerates_leans_on_its_rear_pads():
    state = padflex.solve(slide(acceleration={"x": "2 m/s^2"}, drive_at={"z": "50 mm"})).state
    shifted = 2500 * 2 * (0.25 - 0.05) / 0.6
    assert state.bearings["front"].force.z == approx(
        2500 * 9.80665 / 2 - shifted, abs=2e-3 * shifted
    )  # the pads' own tilts


@pytest.mark.slow
def test_an_elastic_carriage_accelerates_as_if_gravity_pulled_it_back():
    def gaps(key, value):
        values = {"parts.carriage.material.density": "7200 kg/m^3", "operation.drive_at": {"z": "-60 mm"}}
        state = padflex.solve(shipped("slideway", values | {key: value}), mesh="coarse").state
        return [each.min_clearance for each in state.bearings.values()]

    accelerated = gaps("operation.acceleration", {"x": "9.80665 m/s^2"})
    assert accelerated == approx(gaps("operation.gravity", "-x"), rel=1e-7)
    assert accelerated != approx(gaps("operation.gravity", "+x"), rel=1e-4)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: slide(acceleration={"z": "1 m/s^2"}), "operation.acceleration: would close"),
        (lambda: slide(acceleration={"x": "1 g"}), "an acceleration"),
        (lambda: solved(bearing("journal"), acceleration={"z": "1 m/s^2"}), "nothing on the slide has a mass"),
        (lambda: padflex.estimate(shipped("tilting_pads")), "Faraci's method"),
        (lambda: shipped("tilting_pads", {"bearings.main.supply_pressure": "5 bar"}), "no meaning without recesses"),
    ],
)
def test_what_cannot_be_is_refused(make, words):
    with pytest.raises(padflex.InputError, match=words):
        make()
