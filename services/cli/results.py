"""Draws answers for a terminal, and writes places as CSV."""

import re
import sys
from collections.abc import Iterator, Sequence

from rich import box
from rich.console import Group
from rich.padding import Padding
from rich.table import Table
from rich.text import Text
from rich.tree import Tree

from ..client.columns import field_cells, field_names, own_heading, shown
from ..model.csv_rows import write_table
from ..model.results import (
    MAX_ROWS,
    NOTHING_FITS,
    SHOWN_LITERAL,
    Connection,
    Finding,
    Interpretation,
    Match,
    Place,
    Row,
    Summary,
)
from ..model.words import excerpt, local_name, name_as_words, readable
from .namesakes import tell_apart
from .terminal import plain

_LONGEST_LABEL = 60
# A note names an option as a program would write it.
_OPTION = re.compile(r"\b(hubs|differ_by|cover|ranking|diversify)=(?=\w)|\b(date_window_days|max_links)\b")
_CSV_COLUMNS = ("rank", "iri", "label", "lat", "lon", "distance_km", "looseness", "score")


def short_label(text: str, style: str = "") -> Text:
    return plain(excerpt(text, "", _LONGEST_LABEL), style)


def _predicate_name(match: Match, step: int, is_worded: bool) -> str:
    """Its label, unless that only spells out a local name such as `locatedIn`."""
    iri, label = match.predicates[step], match.predicate_labels[step]
    return label if is_worded or label != name_as_words(iri) else local_name(iri)


def _step(match: Match, step: int, is_worded: bool = False) -> Text:
    name = _predicate_name(match, step, is_worded)
    arrow = f"←{name}— " if match.backward[step] else f"—{name}→ "
    return Text.assemble(plain(arrow, "dim"), short_label(match.labels[step + 1]))


def path_of(match: Match, *, is_worded: bool = False) -> Text:
    steps = (_step(match, step, is_worded) for step in range(match.hops))
    return Text(" ").join([short_label(match.labels[0]), *steps])


def why(match: Match) -> Text:
    """`donau: Linz —locatedAt→ Donau`"""
    return Text.assemble(
        plain(f"{readable(match.keyword)}: ", "cyan"), path_of(match), _date(match), _literal(match)
    )


def _literal(match: Match) -> Text:
    if not match.literal or match.literal in match.labels[-1]:
        return Text()
    text = excerpt(match.literal, match.keyword, SHOWN_LITERAL)
    return plain(f" {local_name(match.literal_predicate)}: “{text}”", "dim")


def _date(match: Match) -> Text:
    return plain(f" ({match.date})" if match.date else "", "magenta")


def add_field_columns(table: Table, results: Sequence[Place | Finding | Row]) -> list[str]:
    """Returns their names."""
    names = field_names(results)
    for name in names:
        are_numbers = all(type(each.fields.get(name)) in (int, float, type(None)) for each in results)
        table.add_column(plain(name), justify="right" if are_numbers else "left", overflow="fold")
    return names


def field_texts(result: Place | Finding | Row, names: list[str]) -> list[Text]:
    return [plain(shown(result.fields.get(name)), "green") for name in names]


def place_table(places: list[Place]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("#", justify="right", no_wrap=True)
    table.add_column("Place", overflow="fold")
    names = add_field_columns(table, places)
    table.add_column("km", justify="right", no_wrap=True)
    table.add_column("Score", justify="right", no_wrap=True)
    table.add_column("Why", overflow="fold")
    for place in places:
        reasons = Text("\n").join(map(why, place.matches))
        table.add_row(
            str(place.rank),
            short_label(place.label, "bold"),
            *field_texts(place, names),
            f"{place.distance_km:,.1f}",
            f"{place.score:#.3g}",
            reasons,
        )
    return table


def connection_trees(connections: list[Connection]) -> Group:
    return Group(
        *(
            Padding(_tree(each), (0, 0, 1, 0), expand=False)
            for each in tell_apart(connections, shows_kind=True)
        )
    )


def _tree(connection: Connection) -> Tree:
    """Paths that begin alike share branches. A path solution can have several beginnings."""
    heading = plain(f"{connection.rank}. ", "bold")
    has_one_root = len({match.path[0] for match in connection.matches}) == 1
    top = Tree(heading if has_one_root else heading + "paths that meet", guide_style="dim")
    branches: dict[tuple[str, ...], tuple[Tree, Text]] = {}
    tagged: set[tuple[tuple[str, ...], str]] = set()
    for match in connection.matches:
        key: tuple[str, ...] = (match.path[0],)
        if key not in branches:
            root = short_label(match.labels[0], "bold") + plain(
                "".join(f" ({kind})" for kind in match.kinds[:1] if kind), "dim"
            )
            branches[key] = (top, heading.append_text(root)) if has_one_root else (top.add(root), root)
        for step in range(match.hops):
            parent, key = key, (*key, match.predicates[step], match.path[step + 1])
            if key not in branches:
                line = _step(match, step)
                branches[key] = branches[parent][0].add(line), line
        tag = plain(f"  [{readable(match.keyword)}]", "cyan") + _literal(match)
        # A name may be given in many languages.
        if (key, tag.plain) not in tagged:
            tagged.add((key, tag.plain))
            branches[key][1].append_text(tag)
    if connection.omitted_paths:
        top.add(plain(f"and {connection.omitted_paths:,} more paths", "dim"))
    top.label = Text.assemble(top.label, plain(f"  score {connection.score:#.3g}", "dim"))  # type: ignore[arg-type]
    return top


def _rows(count: int) -> str:
    if count == MAX_ROWS:
        return f"{count:,} rows or more"
    return "1 row" if count == 1 else f"{count} rows"


def interpretation_blocks(interpretations: list[Interpretation]) -> Text:
    parts: list[Text] = []
    for each in interpretations:
        heading = plain(f"{each.rank}. {each.description}", "bold") + plain(
            f"  {_rows(each.rows)}, relevance {each.relevance:#.3g}", "dim"
        )
        rows = (
            " · ".join(short_label(label).plain for label in dict.fromkeys(row.labels.values()))
            for row in each.examples
        )
        parts += [heading, *(plain(f"   e.g. {row}") for row in rows), Text()]
        parts += [plain(f"   {line}", "cyan") for line in each.sparql.split("\n")]
        parts.append(Text())
    return Text("\n").join(parts)


def write_csv(places: list[Place]) -> None:
    names = field_names(places)
    rows = (
        [
            *(getattr(place, column) for column in _CSV_COLUMNS),
            [why(match).plain for match in place.matches],
            *field_cells(place, names),
        ]
        for place in places
    )
    write_table([*(own_heading(each, names) for each in (*_CSV_COLUMNS, "why")), *names], rows, sys.stdout)


def near_lines(summary: Summary) -> Iterator[str]:
    if (near := summary.near) and near.iri:
        yield f"Near {near.label} ({near.lat:g}, {near.lon:g}), {near.iri}"


def _with_flags(note: str) -> str:
    """`differ_by=matches` becomes `--differ-by matches`. What the note quotes stays as it is."""

    def as_flag(option: re.Match[str]) -> str:
        return "--" + option[0].replace("_", "-").replace("=", " ")

    pieces = re.split("(“.*?”)", note)
    return "".join(piece if piece.startswith("“") else _OPTION.sub(as_flag, piece) for piece in pieces)


def summary_lines(summary: Summary, count: int) -> Iterator[str]:
    yield from near_lines(summary)
    for keyword in summary.unknown_keywords:
        guess = summary.did_you_mean.get(keyword)
        yield f"“{readable(keyword)}” occurs nowhere in the index." + (
            f" Did you mean “{guess}”?" if guess else ""
        )
    if summary.keywords_out_of_range:
        undated = ", ".join(summary.keywords_out_of_range)
        yield f"Nothing dated in the range holds {undated}; matched at any date instead."
    within = f" within {summary.radius_km:,g} km" if summary.radius_km else ""
    if count and within:
        yield f"Searched{within}."
    elif not (count or summary.unknown_keywords or summary.notes or summary.reading):
        remedy = "fewer, or a wider radius" if within else "fewer, or looser conditions"
        yield f"Nothing{within} is connected to all of these words. Try {remedy}."
    if summary.hub_threshold:
        yield f"Paths do not turn round at a thing that over {summary.hub_threshold:,} links lead to."
    yield from (_with_flags(note) for note in summary.notes if note != NOTHING_FITS)
    if summary.missing_shards:
        missing = ", ".join(map(str, summary.missing_shards))
        yield f"The answer is partial: shard {missing} could not be reached."
    if summary.complete and not summary.exact:
        yield "A work limit was reached, so a better answer may exist."
    yield from work_lines(summary)


def work_lines(summary: Summary) -> Iterator[str]:
    if work := summary.work:
        yield (
            f"Work: {work.places_resolved:,} places resolved, {work.tree_nodes_visited:,} tree nodes and "
            f"{work.edges_visited:,} edges visited, {work.levels_expanded:,} levels expanded, "
            f"{work.cache_hits:,} cache hits, {work.shard_calls:,} shard calls, "
            f"{summary.candidates:,} candidates."
        )
        yield "Time: " + ", ".join(f"{stage} {ms:,.1f} ms" for stage, ms in work.stage_ms.items()) + "."
