"""A `Report` as text, JSON, Markdown, JUnit XML or a page. Each form is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crosscheck.report.document import report_json
    from crosscheck.report.folder import write_report
    from crosscheck.report.html import report_html
    from crosscheck.report.junit import report_junit
    from crosscheck.report.markdown import report_markdown
    from crosscheck.report.text import report_text

__all__ = ["report_html", "report_json", "report_junit", "report_markdown", "report_text", "write_report"]

_MODULES = {
    "report_html": "html",
    "report_json": "document",
    "report_junit": "junit",
    "report_markdown": "markdown",
    "report_text": "text",
    "write_report": "folder",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
