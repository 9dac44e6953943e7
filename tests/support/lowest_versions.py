"""Prints the dependencies, each pinned to the lowest version that the project declares."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
for needed in project["dependencies"] + project["optional-dependencies"]["pandas"]:
    print(re.sub(",<.*", "", needed).replace(">=", "=="))
