"""The shell of a page: one file with its style inside, which loads nothing and runs no script but its own."""

from __future__ import annotations

import base64
import hashlib
import re
from html import escape
from importlib import resources

from crosscheck.report.summary import printable

# Not in a longer name, a path or the head of an integral, which must stay as they were typed.
_SYMBOL = re.compile(
    r"(?<![\w/\\.])([A-Za-z])((?:_[A-Za-z0-9]{1,3}|\^(?:-?[A-Za-z0-9]{1,3}|\(\w\))){1,2})(?![\w\[^]|[./][^\W\d])"
)


def as_text(text: str) -> str:
    """Any text as HTML that shows it, in an element or in a quoted attribute."""
    return escape(printable(text))


def as_prose(text: str) -> str:
    """As `as_text`, for an element, with the indices of one-letter symbols raised or lowered: q^2, c^0_41."""

    def symbol(found: re.Match[str]) -> str:
        raised = re.sub(r"\^([^_^]+)", r"<sup>\1</sup>", found[2])
        return f"<var>{found[1]}</var>" + re.sub(r"_([^\W_]+)", r"<sub>\1</sub>", raised)

    return _SYMBOL.sub(symbol, as_text(text))


def asset(name: str) -> str:
    """The style sheet or script of that name."""
    return resources.files("crosscheck.report").joinpath(name).read_text(encoding="utf-8")


def page(title: str, body: str, *, style: str = "", script: str = "") -> str:
    """A whole page. `title` is plain text; `body` is HTML, which opens with its own heading."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    scripts = f"'sha256-{digest}'" if script else "'none'"
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src {scripts}"
    ending = f"<script>{script}</script>\n" if script else ""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{as_text(title)}</title>\n<style>\n{asset('page.css')}{style}</style>\n</head>\n"
        f"<body>\n<main>\n{body}\n</main>\n{ending}</body>\n</html>\n"
    )
