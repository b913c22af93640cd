"""A few seeded whole machines against the checklist. benchmarks/whole_machines.py draws hundreds."""

import pytest

from machines.checklist import CHECKS, QUICK_CHECKS, faults_of
from machines.generator import machine

QUICK = (1, 2, 3, 5, 7, 17)


@pytest.mark.parametrize("seed", [*QUICK, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 19, 102, 250))])
def test_a_machine_is_the_same_however_it_is_stated_and_its_figures_agree(seed):
    assert faults_of(machine(seed), QUICK_CHECKS if seed in QUICK else CHECKS) == []


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "part", "joint"), [(31, "pad", "contact"), (125, "bush", "interference")])
def test_a_machine_with_a_joint_is_the_same_however_it_is_stated(seed, part, joint):
    assert joint in str(machine(seed).tables["parts"][part])
    assert faults_of(machine(seed), QUICK_CHECKS) == []
