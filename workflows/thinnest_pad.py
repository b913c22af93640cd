"""Find how thin a grinder pad may be before it lets 15 % more oil through than a rigid one"""

from pathlib import Path

from scipy.optimize import brentq

import padflex

case = padflex.load_case(Path(__file__).with_name("grinder_pad_bronze.toml"))


def extra_flow(thickness, material):
    changes = {"parts.pad.dimensions.thickness": f"{thickness} mm", "parts.pad.material": material}
    result = padflex.solve(case.with_values(changes), mesh="coarse")
    return result.coupled.flow / result.rigid.flow - 1.15


for material in ("bronze", "aluminium"):
    print(f"{material}: {brentq(extra_flow, 12, 30, args=(material,), xtol=0.05):.1f} mm")
