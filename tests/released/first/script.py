"""A program written against the first release. It prints one JSON object, which script.json holds."""

import json

import padflex

case = padflex.load_case(padflex.copy_example("circular_pad_on_plate"), {"operation.load.z": "-8 kN"})
result = padflex.solve(case, mesh="coarse", cache=False)
padflex.write_results(result, "plate", units="us", report=False)
stored = padflex.load_result("plate/result.json")
try:
    padflex.solve(case.with_values({"operation.load.z": "-50 kN"}), mesh="coarse")
except padflex.TouchdownError as error:
    capacity = error.capacity["z"]
quiet = {"mesh": "coarse", "workers": 1, "progress": False}
metals = padflex.compare(case, ["bronze", "steel"], **quiet)
curve = padflex.load_curve(case, "-z", points=3, **quiet)
figures = {
    "flow": stored.coupled.flow,
    "stiffness": result.state.stiffness.array.shape,
    "displacement": result.state.displacement.array.tolist(),
    "pressure": result["coupled"]["bearings"]["pad"].recess_pressures[0],
    "capacity": capacity,
    "metals": metals.column("stiffness.zz").tolist(),
    "curve": curve.findings["load_capacity"]["-z"],
    "handbook": padflex.estimate(case)["stiffness"]["zz"],
    "volume": padflex.mesh_parts(case, mesh="coarse")["runner"]["volume"],
    "formula": padflex.formulas.thrust_stiffness(area=0.006, supply_pressure=4e6, gap=30e-6),
}
print(json.dumps(figures))
