"""The pytest plugin: each `*.ibp.yaml` file becomes one test for each integral or claim.

pytest loads this module in every run, so it imports nothing else of ibpcheck until it meets such a file.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import cast

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("ibpcheck").addoption(
        "--ibp-write-tables",
        action="store_true",
        help="write the JSON table of each *.ibp.yaml file anew, if all its reductions are confirmed",
    )


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.name.endswith((".ibp.yaml", ".ibp.yml")):
        return RegressionFile.from_parent(parent, path=file_path)
    return None


class RegressionFile(pytest.File):
    """Its selected cases are computed together, when the first of them runs."""

    def collect(self) -> Iterator[pytest.Item]:
        from crosscheck.audit.regression import read_regression
        from reduce import InputError

        try:
            self.regression = read_regression(self.path, write=self.config.getoption("ibp_write_tables"))
            cases = self.regression.cases()
        except InputError as error:
            raise self.CollectError(str(error)) from None
        for case in cases:
            yield RegressionCase.from_parent(self, name=case)

    @cached_property
    def failures(self) -> dict[str, list[str]]:
        from reduce import IbpcheckError

        cases = [item.name for item in self.session.items if item.parent is self]
        try:
            return self.regression.run(cases)
        except IbpcheckError as error:
            return {case: [str(error)] for case in cases}


class RegressionCase(pytest.Item):
    """Passes only on `agree`, or on a recorded correction that was verified."""

    def runtest(self) -> None:
        if lines := cast(RegressionFile, self.parent).failures[self.name]:
            pytest.fail("\n".join(lines), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name
