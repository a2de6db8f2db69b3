"""The import contracts of pyproject.toml notice each import that would tie two methods together."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
ENGINES = ["reduce.baikov", "crosscheck.laporta"]
METHODS = [*ENGINES, "crosscheck.numerics", "reduce.symmetry"]
ALLOWED = {
    "reference": [],
    "reduce.family": [],
    "reduce.exact": [],
    **{name: ["reduce.family", "reduce.exact"] for name in METHODS},
    "crosscheck.numerics": ["reduce.family"],
}


def test_every_forbidden_import_breaks_a_contract(tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for package in ["reduce", "crosscheck", "crosscheck.audit", *ALLOWED]:
        tmp_path.joinpath(*package.split(".")).mkdir(parents=True, exist_ok=True)
        tmp_path.joinpath(*package.split("."), "__init__.py").touch()
    (tmp_path / "reduce" / "results.py").touch()
    everything = {*ALLOWED, "crosscheck.audit", "reduce.results"}
    for package in ALLOWED:
        imports = "".join(f"import {other}\n" for other in everything - {package})
        tmp_path.joinpath(*package.split("."), "planted.py").write_text(imports)
    # Without site's start-up files, so that an editable installation cannot put the real packages first.
    program = "from importlinter.cli import lint_imports_command as lint; lint(['--no-cache'])"
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path]), "COLUMNS": "200"}
    linted = subprocess.run(
        [sys.executable, "-S", "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert linted.returncode == 1
    for package, allowed in ALLOWED.items():
        named = {other for other in everything if f"{package}.planted -> {other} " in linted.stdout}
        assert named == everything - {package, *allowed}
