"""An answer as an HTML table, for notebooks. All data is escaped."""

from collections.abc import Sequence
from html import escape
from typing import Any

from ..model.results import NOTHING_FITS, Match, Row, Summary
from .columns import are_groups, cell_text, field_names, value_names
from .explanation import reason_of
from .remarks import facet_line, headline, reading_lines, total_line

_COLUMNS = {
    "rank": "#",
    "label": "Result",
    "id": "Result",
    "description": "Reading",
    "kind": "Kind",
    "distance_km": "km",
    "score": "Score",
    "relevance": "Relevance",
}


def _why(match: Match) -> str:
    return f"<b>{escape(match.keyword)}</b>: {escape(reason_of(match))}"


def _explanation(result: Any) -> str:
    lines = list(map(_why, getattr(result, "matches", ())))
    if missing := getattr(result, "missing", ()):
        lines.append(f"<i>missing: {escape(', '.join(missing))}</i>")
    query = getattr(result, "sparql", "")
    return "<br>".join(lines) + (query and f"<pre>{escape(query)}</pre>")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return "" if value is None else escape(str(value))


def _remarks(summary: Summary, listed: int, reading: int) -> list[str]:
    remarks = list(reading_lines(summary, listed, reading, "a higher k", "reading="))
    remarks += [f"Near {summary.near.label}."] if summary.near and summary.near.label else []
    remarks += [f"“{word}” occurs nowhere." for word in summary.unknown_keywords]
    guesses = {
        word: guess for word, guess in summary.did_you_mean.items() if word in summary.unknown_keywords
    }
    remarks += [f"“{typed}” may be “{meant}”." for typed, meant in guesses.items()]
    notes = [note for note in summary.notes if note != NOTHING_FITS]
    return remarks + notes + (["A work limit was reached."] if summary.complete and not summary.exact else [])


def _own_columns(results: Sequence[Any]) -> list[str]:
    if isinstance(results[0], Row) or are_groups(results):
        wanted = ("rank", "label", "kind", "distance_km")
        return [name for name in wanted if any(getattr(row, name) not in (None, "") for row in results)]
    return [name for name in _COLUMNS if getattr(results[0], name, None) is not None]


def _table(results: Sequence[Any]) -> str:
    columns, fields = _own_columns(results), field_names(results)
    asked = value_names(results)
    explanations = list(map(_explanation, results))
    rows = [
        [
            *(_cell(getattr(result, name)) for name in columns),
            *(escape(cell_text(result, name)) for name in (*asked, *fields)),
            *[why] * any(explanations),
        ]
        for result, why in zip(results, explanations, strict=True)
    ]

    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{cell}</{tag}>' for cell in cells) + "</tr>"

    headings = [*map(_COLUMNS.__getitem__, columns), *asked, *fields, *["Why"] * any(explanations)]
    head = row("th", list(map(escape, headings)))
    return f"<table><thead>{head}</thead><tbody>{''.join(row('td', cells) for cells in rows)}</tbody></table>"


def _page(rows: Sequence[Row], summary: Summary) -> str:
    facets = "".join(
        f"<li><b>{escape(name)}</b>: {escape(facet_line(facet))}</li>"
        for name, facet in summary.facets.items()
    )
    remarks = [total_line(rows, summary), *_remarks(summary, len(rows), 1)]
    if summary.next:
        remarks.append("For the next page, pass summary.next as after.")
    table = _table(rows) if rows else ""
    return f"{table}{facets and f'<ul>{facets}</ul>'}<p>{'<br>'.join(map(escape, remarks))}</p>"


def as_html(kind: type, results: Sequence[Any], summary: Summary, reading: int) -> str:
    if kind is Row:
        return _page(results, summary)
    answer = headline(summary) or "No results." * (not results)
    large = f'<p style="font-size: 1.6em"><b>{escape(answer)}</b></p>' if answer else ""
    remarks = "<br>".join(map(escape, _remarks(summary, len(results), reading)))
    return f"{large}{_table(results) if results else ''}<p>{remarks}</p>"
