"""Loads an export in the real ROSS, and sets its modes beside padflex's. ROSS is too large for the default tests.

Usage, with the Python of an environment that has ross-rotordynamics: python tests/check_ross.py PATH/TO/padflex
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import ross

CASE = Path(__file__).parents[1] / "workflows/plain_journal.toml"  # one bearing that carries 102 kg
SPEED = 100 * math.pi

with tempfile.TemporaryDirectory() as folder:
    subprocess.run([sys.argv[1], "export", CASE, "--speeds", "1000 rpm:12000 rpm:12", "--out", folder], check=True)
    bearings = [ross.BearingElement.load(Path(folder, f"main.ross{ross.__version__[0]}.toml")) for _ in range(2)]
printed = subprocess.run([sys.argv[1], "run", CASE, "--json", "--no-files"], check=True, capture_output=True).stdout
state = json.loads(printed)["rigid"]

for name, matrix in (("stiffness", bearings[0].K(SPEED)), ("damping", bearings[0].C(SPEED))):
    np.testing.assert_allclose(matrix[:2, :2], [[state[name][a + b] for b in "xy"] for a in "xy"], rtol=1e-3)

# A stiff, light shaft on two such bearings, with twice the mass in its middle.
stiff = ross.Material(name="stiff", rho=1e-3, E=2e15, Poisson=0.3)
shaft = [ross.ShaftElement(L=0.1, idl=0, odl=0.05, material=stiff) for _ in range(2)]
bearings[1].n, bearings[1].tag = 2, "other"
rotor = ross.Rotor(shaft, [ross.DiskElement(n=1, m=204, Id=1e-4, Ip=1e-4)], bearings)
poles = np.linalg.eigvals(rotor.A(speed=SPEED))
mode = state["dynamics"]["modes"][0]
wanted = math.tau * mode["frequency"] * complex(-mode["damping_ratio"], math.sqrt(1 - mode["damping_ratio"] ** 2))
found = poles[np.abs(poles - wanted).argmin()]
print(f"ROSS {ross.__version__}: the whirl's pole is {found:.2f} 1/s, and padflex has {wanted:.2f}")
np.testing.assert_allclose(found, wanted, rtol=2e-3)
