"""An answer as an HTML table, for notebooks. All data is escaped."""

from collections.abc import Sequence
from html import escape
from typing import Any

from ..model.results import Match, Summary
from ..model.words import local_name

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
    predicates = match.predicate_labels or list(map(local_name, match.predicates))
    steps = [
        f"←{predicate}— {label}" if is_backward else f"—{predicate}→ {label}"
        for predicate, is_backward, label in zip(predicates, match.backward, match.labels[1:], strict=True)
    ]
    fact = match.fact or (match.literal and f"{local_name(match.literal_predicate)}: {match.literal}")
    path = " ".join([match.labels[0], *steps]) if steps or not fact else ""
    return f"<b>{escape(match.keyword)}</b>: {escape(', '.join(filter(None, [path, fact, match.date])))}"


def _explanation(result: Any) -> str:
    values = getattr(result, "values", ())
    lines = [f"<b>{escape(f'{each.property}: {each.text}')}</b>" for each in values]
    lines += map(_why, getattr(result, "matches", ()))
    if missing := getattr(result, "missing", ()):
        lines.append(f"<i>missing: {escape(', '.join(missing))}</i>")
    query = getattr(result, "sparql", "")
    return "<br>".join(lines) + (query and f"<pre>{escape(query)}</pre>")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return escape(str(value))


def _remarks(summary: Summary) -> list[str]:
    remarks = [f"Answer: {summary.answer.text} {summary.answer.unit}".strip() + "."] if summary.answer else []
    if reading := summary.reading:
        remarks.append(f"Read as: {reading.description}.")
        remarks += [f"Not understood: {', '.join(reading.not_understood)}."] if reading.not_understood else []
    remarks += [f"Near {summary.near.label}."] if summary.near and summary.near.label else []
    remarks += [f"“{word}” occurs nowhere." for word in summary.unknown_keywords]
    remarks += [f"“{typed}” may be “{meant}”." for typed, meant in summary.did_you_mean.items()]
    return remarks + summary.notes + ["A work limit was reached."] * (not summary.exact)


def as_html(results: Sequence[Any], summary: Summary) -> str:
    remarks = escape(" ".join(["No results."] * (not results) + _remarks(summary)))
    if not results:
        return f"<p>{remarks}</p>"
    columns = [name for name in _COLUMNS if getattr(results[0], name, None) is not None]
    explanations = list(map(_explanation, results))
    rows = [
        [*(_cell(getattr(result, name)) for name in columns), *[why] * any(explanations)]
        for result, why in zip(results, explanations, strict=True)
    ]

    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{cell}</{tag}>' for cell in cells) + "</tr>"

    head = row("th", [*map(_COLUMNS.__getitem__, columns), *["Why"] * any(explanations)])
    body = "".join(row("td", cells) for cells in rows)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table><p>{remarks}</p>"
