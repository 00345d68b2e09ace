"""Draws the answers to a question for a terminal, and writes them as CSV."""

import sys

from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from ..client.columns import are_groups, cell_text, field_cells, field_names, own_heading, value_names
from ..client.remarks import headline
from ..model.csv_rows import Cell, write_table
from ..model.results import Finding, Match, Summary
from .namesakes import tell_apart
from .results import add_field_columns, path_of, short_label
from .terminal import plain

_CSV_COLUMNS = ("rank", "iri", "label", "kind", "lat", "lon", "distance_km", "score")


def _path_shows_fact(match: Match) -> bool:
    """Whether it is the name of where the path ends, or the path's last link."""
    if not match.fact:
        return True
    if "→ " in match.fact:
        return f"—{match.predicate_labels[-1]}→" in match.fact and match.labels[-2] in match.fact
    return match.labels[-1].startswith(match.fact.split(": ", 1)[-1])


def _why(match: Match) -> Text:
    """`Donau: Linz —located at→ Donau`, or `lakes: is a Lake`"""
    line = plain(f"{match.keyword}: ", "cyan")
    if not match.hops:
        line += plain(match.fact.removeprefix(line.plain))
    else:
        line += path_of(match, is_worded=True) + plain(
            "" if _path_shows_fact(match) else f", {match.fact}", "dim"
        )
    is_said = match.fact.endswith(match.date) and not match.undated
    return line + plain("" if is_said else f" ({match.date or 'undated'})", "magenta")


def _reasons(finding: Finding) -> list[Text]:
    lines = list(map(_why, finding.matches))
    if finding.located_at:
        lines.append(plain(f"at {finding.located_at.label}", "dim"))
    if finding.missing:
        lines.append(plain(f"missing: {', '.join(finding.missing)}", "yellow"))
    return lines


def draw_findings(findings: list[Finding]) -> Group:
    ranks: dict[str, list[str]] = {}
    for finding in findings:
        ranks.setdefault(finding.sparql, []).append(str(finding.rank))
    lines = [
        line
        for query, listed in ranks.items()
        if query
        for line in (
            Text(),
            plain(f"# Behind {', '.join(listed)}", "dim"),
            *(plain(each, "cyan") for each in query.split("\n")),
        )
    ]
    table = _groups(findings) if are_groups(findings) else _table(tell_apart(findings, shows_kind=True))
    return Group(table, *lines)


def _groups(findings: list[Finding]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("#", justify="right", no_wrap=True)
    fields = add_field_columns(table, findings)
    for finding in findings:
        table.add_row(str(finding.rank), *(plain(cell_text(finding, name), "green") for name in fields))
    return table


def _table(findings: list[Finding]) -> Table:
    has_distances = any(finding.distance_km is not None for finding in findings)
    properties = value_names(findings)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("#", justify="right", no_wrap=True)
    table.add_column("Result", overflow="fold")
    table.add_column("Kind", overflow="fold")
    for name in properties:
        table.add_column(plain(name), overflow="fold")
    fields = add_field_columns(table, findings)
    for heading in ("km", "Score") if has_distances else ("Score",):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("Why", overflow="fold")
    for finding in findings:
        distance = (
            ["" if finding.distance_km is None else f"{finding.distance_km:,.1f}"] if has_distances else []
        )
        names = short_label(finding.label, "bold"), short_label(finding.kind)
        table.add_row(
            str(finding.rank),
            *names,
            *(plain(cell_text(finding, name), "green") for name in (*properties, *fields)),
            *distance,
            f"{finding.score:.2f}",
            Text("\n").join(_reasons(finding)),
        )
    return table


def _typed_cell(finding: Finding, name: str) -> Cell:
    values = [value for value in finding.values if value.property == name]
    return [value.text if value.number is None else value.number for value in values]


def write_findings_csv(findings: list[Finding]) -> None:
    if are_groups(findings):
        names = field_names(findings)
        cells = ([finding.rank, *field_cells(finding, names)] for finding in findings)
        write_table([own_heading("rank", names), *names], cells, sys.stdout)
        return
    columns = list(_CSV_COLUMNS)
    if any(finding.sparql for finding in findings):
        columns.append("sparql")
    properties, fields = value_names(findings), field_names(findings)
    rows = (
        [
            *(getattr(finding, column) for column in columns),
            [reason.plain for reason in _reasons(finding)],
            *(_typed_cell(finding, name) for name in properties),
            *field_cells(finding, fields),
        ]
        for finding in findings
    )
    own = [own_heading(name, fields) for name in (*columns, "why", *properties)]
    write_table([*own, *fields], rows, sys.stdout)


def answer_line(summary: Summary) -> Text | None:
    text = headline(summary)
    return plain(text, "bold green" if summary.answer else "bold yellow") if text else None
