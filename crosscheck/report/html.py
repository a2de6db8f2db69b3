"""A report as one page that works offline: verdict, findings, methods, items, masters, provenance."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations_with_replacement

from crosscheck.report import provenance, summary
from crosscheck.report.digits import digits_plot
from crosscheck.report.formula import mathml, symbols_of
from crosscheck.report.hierarchy import MOST_DRAWN, has_label, hierarchy
from crosscheck.report.page import as_prose, as_text, asset, page
from crosscheck.report.rows import item_list
from crosscheck.report.summary import WORDS, counted
from crosscheck.verdicts import Report
from reduce import Basis, Family
from reduce.results import Master

_DRAWINGS = (
    "A link joins a sector to each of the largest that it contains. Static lines are doubled, with an "
    "arrow for their i0; massive lines are thick; a dot raises an index by one; × marks a numerator; a "
    "dashed stroke marks a cut. Small numbers count the propagators."
)


def report_html(report: Report, *, certificate_link: str = "") -> str:
    """The report as a self-contained page. `certificate_link` names the certificate's file beside it."""
    symbols = symbols_of(family for family, _ in report.bases)
    families = "".join(_family(family, basis, symbols) for family, basis in report.bases)
    sections = {
        "Findings": "".join(f"<li>{as_prose(finding)}</li>" for finding in report.findings),
        "Methods": _methods(report) if report.items else "",
        "Items": item_list(report, symbols) if report.items else "",
        "Masters": families and f'<p class="note">{_DRAWINGS}</p><div class="families">{families}</div>',
        "Provenance": _provenance(report, certificate_link),
    }
    sections["Findings"] = sections["Findings"] and f'<ul class="findings">{sections["Findings"]}</ul>'
    present = {name: body for name, body in sections.items() if body}
    links = " ".join(f'<a href="#{name.lower()}-section">{name}</a>' for name in present)
    parts = [
        f"<nav>{links}</nav><h1>{as_text(report.title)}</h1>",
        f'<p id="verdict" class="{report.verdict}"><b>{WORDS[report.verdict].capitalize()}.</b> '
        f"{summary.headline(report)}</p>",
        *(f'<h2 id="{name.lower()}-section">{name}</h2>\n{body}' for name, body in present.items()),
    ]
    return page(report.title, "\n".join(parts), style=asset("report.css"), script=asset("filter.js"))


def _methods(report: Report) -> str:
    rows = []
    for method in summary.methods_of(report):
        tally = summary.tally(method, report.items)
        reason = f"<br><small>Not run: {as_text(tally.reason)}</small>" if tally.reason else ""
        rows.append(
            f"<tr><th>{as_text(method.capitalize())}</th><td>{tally}{reason}"
            f"<br><small>{summary.DESCRIPTIONS.get(method, '')}</small></td></tr>"
        )
    return (
        f'<div class="beside"><table class="methods">{"".join(rows)}</table>{digits_plot(report.items)}</div>'
        f'<p class="note">{summary.RULE}</p>'
    )


def _family(family: Family, basis: Basis, symbols: Mapping[str, str]) -> str:
    masters = summary.masters_of(family, basis)
    definitions = "".join(f"<span>{formula}</span> " for formula in _definitions(family, symbols))
    notes = "".join(f'<p class="note">{as_text(note)}</p>' for note in basis.notes)
    drawing = _listed(masters) if not 0 < len(masters) <= MOST_DRAWN else hierarchy(family, masters)
    return (
        f'<section class="family"><h3>{as_text(family.name)} '
        f"<small>{counted(len(masters), 'master')}</small></h3>"
        f'<p class="definitions">{definitions}</p>{notes}<div class="scroll">{drawing}</div></section>\n'
    )


def _definitions(family: Family, symbols: Mapping[str, str]) -> Iterator[str]:
    momentum = rf"\b(?:{'|'.join(family.momenta)})\b"
    for position, propagator in enumerate(family.propagators, 1):
        dotted = re.sub(rf"({momentum})\s*\*\s*(?={momentum}|\()", r"\1.", propagator.text)
        yield mathml(f"D{position} = {dotted}", symbols)
    for (i, p), (j, q) in combinations_with_replacement(enumerate(family.external_momenta), 2):
        yield mathml(f"{f'{p}^2' if i == j else f'{p}.{q}'} = {family.gram[i][j]}")
    for name, value in family.fixed.items():
        yield mathml(f"{name} = {value}")


def _listed(masters: Sequence[Master]) -> str:
    """Masters that are too many to draw."""
    texts = (f"{m.label} = {m.integral}" if has_label(m) else str(m.integral) for m in masters)
    return f'<p class="note">{as_text(", ".join(texts))}</p>'


def _provenance(report: Report, certificate_link: str) -> str:
    command = provenance.command_line(report)
    rows = "".join(
        f"<dt>{as_text(caption)}</dt><dd>{'<br>'.join(map(as_text, lines))}</dd>"
        for caption, lines in provenance.entries(report)
    )
    repeat = f"<p>This command repeats the run:</p><pre>{as_text(command)}</pre>" if command else ""
    if link := as_text(certificate_link):
        repeat += (
            f'<p>The <a href="{link}">certificate</a> can be verified on its own:</p>'
            f"<pre>ibpcheck verify {link}</pre>"
        )
    return f'{repeat}<dl class="provenance">{rows}</dl>'
