"""The page's list of items: a row for each with the methods side by side, which opens to its evidence."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from crosscheck.report import summary
from crosscheck.report.formula import LONGEST, mathml
from crosscheck.report.page import as_prose, as_text
from crosscheck.report.summary import ABSENT, WORDS, check_state, item_state, shortened
from crosscheck.verdicts import Item, Report

SHOWN = 300
"""The rows that are visible at first. A browser lays out no others."""
OPENED = 20
TYPESET = 150_000
"""The characters of formulae that are typeset, the most urgent items' first. The rest stay as text."""
LONGEST_PLAIN = 1500


def item_list(report: Report, symbols: Mapping[str, str]) -> str:
    """The filter and the rows."""
    methods = summary.methods_of(report)
    groups = summary.groups_of(report.items)
    items = [item for group in groups.values() for item in group]
    ranked = summary.by_urgency(items)
    shown = set(ranked[:SHOWN])
    opened = _opened(items, ranked)
    typeset, budget = set(), TYPESET
    for number in ranked:
        if (size := sum(map(len, items[number].formulae.values()))) <= budget:
            typeset.add(number)
            budget -= size
    heading = "".join(f"<span>{as_text(name.capitalize())}</span>" for name in ("item", "verdict", *methods))
    parts = [_filter(items), f'<div id="items" data-step="{SHOWN}" style="--methods:{len(methods)}">']
    start = 0
    for name, group in groups.items():
        numbers = range(start, start := start + len(group))
        parts.append(f"<section{' hidden' * shown.isdisjoint(numbers)}>")
        if len(groups) > 1 or name:
            parts.append(f"<h3>{as_text(name or 'Other')} <small>{summary.count_words(group)}</small></h3>")
        parts.append(f'<div class="columns heading">{heading}</div>')
        for n in numbers:
            body = _body(items[n], symbols if n in typeset else None)
            flags = " hidden" * (n not in shown) + " open" * (n in opened)
            line, state = _line(items[n], methods), item_state(items[n])
            parts.append(f'<details class="{state}"{flags}>{line}<dl>{body}</dl></details>')
        parts.append("</section>")
    note = f"Showing {len(shown):,} of {len(items):,} items, those that do not agree first."
    parts.append(
        f'</div><p id="rest"{" hidden" * (len(shown) == len(items))}><span>{note}</span> '
        '<button type="button" hidden>Show more</button></p>'
    )
    return "\n".join(parts)


def _opened(items: Sequence[Item], ranked: Sequence[int]) -> set[int]:
    """The rows that start open: those that do not agree, but one for each diagnosis in a group."""
    first: dict[tuple[str, str | int], int] = {}
    for n in ranked[:SHOWN]:
        if item_state(items[n]) != "agree" or len(items) <= 3:
            first.setdefault((items[n].group, items[n].diagnosis or n), n)
    return set(list(first.values())[:OPENED])


def _filter(items: Sequence[Item]) -> str:
    states = summary.states_of(items)
    choices = [
        ("all", "All", len(items)),
        ("mismatch corrected", "Mismatches", states["mismatch"] + states["corrected"]),
        ("mismatch", "Without a correction", states["mismatch"] if states["corrected"] else 0),
        ("inconclusive skipped", "Inconclusive", states["inconclusive"] + states["skipped"]),
        ("agree", "Agree", states["agree"]),
    ]
    radios = "".join(
        f'<label><input type="radio" name="state" value="{value}"{" checked" * (value == "all")}> '
        f"{label} <small>{count:,}</small></label>"
        for value, label, count in choices
        if count or value == "all"
    )
    return (
        f'<div id="filter" hidden>{radios}'
        '<input type="search" placeholder="Search" aria-label="Search the items">'
        '<button type="button">Open all</button></div>'
    )


def _line(item: Item, methods: Sequence[str]) -> str:
    place = f" <small>{as_text(item.place)}</small>" if item.place else ""
    cells = (
        f'<span class="{check_state(check)}"><i>{as_text(method)} </i>{summary.check_words(check)}</span>'
        for method in methods
        for check in [item.checks.get(method, ABSENT)]
    )
    state = item_state(item)
    return (
        f'<summary class="columns"><span>{as_prose(shortened(item.id, 300))}{place}</span>'
        f'<b class="{state}">{WORDS[state]}</b>{"".join(cells)}</summary>'
    )


def _body(item: Item, symbols: Mapping[str, str] | None) -> str:
    """Formulae stay text if there are no `symbols`."""

    def formula(text: str) -> str:
        if symbols is None or len(text) > LONGEST:
            return f"<code>{as_text(shortened(text, LONGEST_PLAIN))}</code>"
        return mathml(text, symbols)

    def entries() -> Iterator[tuple[str, str]]:
        if item.diagnosis:
            yield "diagnosis", f"<strong>{as_prose(item.diagnosis)}</strong>"
        if target := summary.target_text(item):
            yield "target", formula(target) if item.formulae else as_text(shortened(target, LONGEST_PLAIN))
        for caption, text in item.formulae.items():
            yield caption, f'<div class="scroll">{formula(text)}</div>'
        for method, check in summary.checks_of(item):
            yield method, as_prose(summary.check_sentence(check))

    return "".join(f"<dt>{as_text(caption)}<dd>{text}" for caption, text in entries())
