"""Prints each dependency of a plain install and of the design page, pinned at the oldest release that it admits."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["app"]):
    name, bound = requirement.split(">=")
    print(f"{name}=={bound}")
