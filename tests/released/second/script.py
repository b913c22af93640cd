"""A program written against the second release. It prints one JSON object, which script.json holds."""

import json
from pathlib import Path

import padflex

here = Path(__file__).parent
quiet = {"mesh": "coarse", "workers": 1, "progress": False}
journal = padflex.load_case(here / "lobed_journal.toml")
motion = padflex.motion(journal, within="0.2 um", **quiet)
slide = padflex.load_case(here / "rigid_slide.toml", {"loads.cut.force.z": "-3 kN"})
result = padflex.solve(slide, mesh="coarse", accuracy="5 %")
swept = padflex.sweep(slide, {"loads.cut.force.z": "-1 kN:-4 kN:2"}, **quiet)
files, _ = padflex.export_ross(journal, "ross", ["0 rpm", "600 rpm"], mesh="coarse")
figures = {
    "error_motion": motion.findings["error_motion"]["y"],
    "allowed": motion.findings["allowed"]["times_the_given_form"],
    "at_the_cut": result.state.loads["cut"].stiffness.z,
    "capacity": result.requirements["min_load_capacity -z"].value,
    "pump": result.state.pumps["main"].flow,
    "frequency": result.state.dynamics.natural_frequency,
    "least_gaps": swept.column("min_clearance").tolist(),
    "exported": sorted(file.name for file in files),
}
print(json.dumps(figures))
