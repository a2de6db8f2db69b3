"""The time to derive the differential equations of a family's masters, and to check what was written."""

import tempfile
import time
from pathlib import Path

from crosscheck import Status, check_equations, derive_equations, load_family, write_equations

FAMILIES = ("double_box", "pentabox")


def main():
    failed = 0
    for name in FAMILIES:
        family, start = load_family(name), time.process_time()
        system = derive_equations(family)
        text, derived = write_equations(system, "json"), time.process_time()
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "system.json")).write_text(text)
            verdict = check_equations(family, path).verdict
        failed += verdict is not Status.AGREE or not system.consistency.holds
        print(
            f"{name:12}{len(system.basis):3} masters {len(text) / 1e6:6.2f} MB  "
            f"derive {derived - start:5.1f} s  check {time.process_time() - derived:5.1f} s  {verdict}"
        )
    return failed
