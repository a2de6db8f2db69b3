"""The folder that `--report` writes."""

from __future__ import annotations

import os

from crosscheck.report.document import report_json
from crosscheck.report.html import report_html
from crosscheck.report.markdown import report_markdown
from crosscheck.runtime.files import write_atomically
from crosscheck.verdicts import Report


def write_report(report: Report, folder: str | os.PathLike[str]) -> None:
    """Write index.html, report.md and report.json into the folder, which is made if need be."""
    texts = {
        "report.json": report_json(report),
        "report.md": report_markdown(report),
        "index.html": report_html(report),
    }
    for name, text in texts.items():
        write_atomically(os.path.join(folder, name), text)
