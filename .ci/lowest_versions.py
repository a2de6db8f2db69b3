"""Print, as constraints for pip, the lowest version that pyproject.toml allows of each requirement."""

import re
import sys
import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
for requirement in (*settings["build-system"]["requires"], *settings["project"]["dependencies"]):
    floor = re.match(r"([\w.-]+).*?>=\s*([\w.]+)", requirement)
    if not floor:
        sys.exit(f"pyproject.toml: {requirement} has no lowest version; add one with >=")
    print(f"{floor[1]}=={floor[2]}")
