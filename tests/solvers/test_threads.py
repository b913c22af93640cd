"""Solves from several threads of one process, as on a dask worker."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

import padflex
from builders import shipped
from padflex.results import flattened


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("aluminium_spindle", {"parts.rotor.dimensions.flange_thickness": "41 mm"}),
        ("grinder_pad_bronze", {"parts.pad.material": "steel", "fluid": {"name": "VG 10", "temperature": "25 degC"}}),
        ("gas_thrust_grooved", {}),
    ],
)
@pytest.mark.slow
def test_solves_that_share_a_new_part_agree_however_often_the_threads_switch(name, values):
    cases = [shipped(name, values | {"operation.displacement.z": f"{shift} um"}) for shift in range(4)]

    def figures(case, cache=True):
        state = flattened(padflex.solve(case, mesh="coarse", cache=cache).state.model_dump())
        return {
            path: value for path, value in state.items() if value and path.endswith(("flow", "mises", "deflection"))
        }

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(figures, cases))
    finally:
        sys.setswitchinterval(usual)
    for found, case in zip(together, cases):
        assert found == approx(figures(case, cache=False), rel=1e-7)
