"""The commands that ask a question."""

import gc
import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ..client.answer import Answer
from ..client.backend import is_remote
from ..client.graph import Graph, open
from ..client.remarks import reading_lines, total_line
from ..model.errors import DeadlineExceeded
from ..model.requests import FindRequest
from . import flags
from .findings import answer_line, draw_findings, write_findings_csv
from .flags import TUNING, Format, PlaceFormat, flag, given, read_parameter_flags
from .results import connection_trees, interpretation_blocks, place_table, summary_lines, write_csv
from .rows import facet_lines, page_lines, row_table, write_rows_csv
from .terminal import announce_compilation, plain, show, show_json, warn

_Share = float | None


def ask(
    target: flags.Target,
    words: Annotated[
        list[str] | None, typer.Argument(metavar="TEXT...", help="Such as: lakes near Zürich")
    ] = None,
    near: Annotated[
        str | None, flag("Where: a point, or a place of the index.", metavar="LAT,LON|NAME")
    ] = None,
    k: Annotated[int | None, flag("How many results. Default 10.", "-k")] = None,
    within_km: Annotated[float | None, flag("The radius. Default: none.", "--within", metavar="KM")] = None,
    box: flags.Box = None,
    types: Annotated[
        list[str] | None, flag("Only results of this kind. Repeatable.", "--type", metavar="CLASS")
    ] = None,
    where: Annotated[
        list[str] | None, flag("Such as 'population>100000'. Repeatable.", metavar="CONDITION")
    ] = None,
    filter: flags.Filter = None,
    fields: flags.Fields = None,
    parameters: flags.Parameters = None,
    now: flags.Now = None,
    at: Annotated[str | None, flag("Prefer matches dated near this.", metavar="DATE")] = None,
    during: Annotated[str | None, flag("Rule out matches dated outside this.", metavar="FROM/TO")] = None,
    reading: Annotated[int | None, flag("Which reading to answer. Default 1, the best.", metavar="N")] = None,
    language: flags.Language = None,
    sparql: Annotated[bool, flag("Also give the SPARQL query behind each result.", "--sparql")] = False,
    output: flags.PlaceOutput = PlaceFormat.TABLE,
    explain: flags.Explain = False,
    diversity_weight: Annotated[_Share, flag("Variety against nearness. Default 0.2.", panel=TUNING)] = None,
    timeout_seconds: flags.Timeout = None,
    allow_partial: flags.AllowPartial = False,
    token: flags.Token = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Ask in plain words. Quotes make a phrase, and -word excludes."""
    _ask(Graph.ask, draw_findings, **given(locals()))


def _expressions(text: str, name: str) -> Any:
    return flag(f"{text} Repeatable.", name, metavar="EXPRESSION")


def find(
    target: flags.Target,
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD]...", help="Words that a thing's own names, kinds or texts all hold."),
    ] = None,
    types: Annotated[
        list[str] | None, flag("Only things of this kind or table. Repeatable.", "--type", metavar="KIND")
    ] = None,
    filter: flags.Filter = None,
    fields: flags.Fields = None,
    parameters: flags.Parameters = None,
    now: flags.Now = None,
    near: Annotated[
        str | None, flag("Nearest first: to a point, or a place of the index.", metavar="LAT,LON|NAME")
    ] = None,
    within_km: Annotated[float | None, flag("The radius. Default: none.", "--within", metavar="KM")] = None,
    box: flags.Box = None,
    sort: Annotated[list[str] | None, _expressions("Sort by this; -area is descending.", "--sort")] = None,
    k: Annotated[int | None, flag("How many results. Default 10, and 0 only counts.", "-k")] = None,
    after: Annotated[str | None, flag("Go on where the last page ended.", metavar="NEXT")] = None,
    offset: Annotated[int | None, flag("Skip this many results.", metavar="N")] = None,
    facets: Annotated[list[str] | None, _expressions("Count the values of this.", "--facet")] = None,
    group_by: Annotated[list[str] | None, _expressions("Make a group of each value.", "--group-by")] = None,
    aggregates: Annotated[
        list[str] | None, _expressions("For each group, such as 'sum(Total) AS sales'.", "--aggregate")
    ] = None,
    having: Annotated[str | None, flag("A condition on groups.", metavar="CONDITION")] = None,
    sparql: Annotated[bool, flag("Also give the same query in SPARQL.", "--sparql")] = False,
    language: flags.Language = None,
    output: flags.PlaceOutput = PlaceFormat.TABLE,
    explain: flags.Explain = False,
    timeout_seconds: flags.Timeout = None,
    token: flags.Token = None,
    ca_file: flags.CaFile = None,
) -> None:
    """List, count or group exactly the things that meet a condition."""
    _find(**given(locals()))


def search(
    target: flags.Target,
    words: flags.Words,
    near: Annotated[str, flag("Where: a point, or a place of the index.", metavar="LAT,LON|NAME")],
    k: Annotated[int | None, flag("How many places. Default 10.", "-k")] = None,
    within_km: Annotated[
        float | None, flag("The radius. Default: automatic.", "--within", metavar="KM")
    ] = None,
    diversify: Annotated[str | None, flag("Default iadu.", metavar="iadu|abp|distinct|none")] = None,
    ranking: Annotated[
        str | None, flag("With --diversify none. Default product.", metavar="product|weighted")
    ] = None,
    types: Annotated[
        list[str] | None, flag("Only places of this class. Repeatable.", "--type", metavar="CLASS")
    ] = None,
    filter: flags.Filter = None,
    fields: flags.Fields = None,
    parameters: flags.Parameters = None,
    now: flags.Now = None,
    at: Annotated[str | None, flag("Prefer matches dated near this.", metavar="DATE")] = None,
    during: Annotated[str | None, flag("Match what is dated in this range.", metavar="FROM/TO")] = None,
    timed_keywords: Annotated[
        list[str] | None,
        flag("Apply the time to this keyword only. Repeatable.", "--timed-keyword", metavar="WORD"),
    ] = None,
    hubs: flags.Hubs = None,
    differ_by: Annotated[
        str | None, flag("What makes two places differ. Default trees.", metavar="trees|matches")
    ] = None,
    language: flags.Language = None,
    output: flags.PlaceOutput = PlaceFormat.TABLE,
    explain: flags.Explain = False,
    max_hops: flags.MaxHops = None,
    max_candidates: Annotated[
        int | None, flag("Places a diversifier considers. Default 2000.", panel=TUNING)
    ] = None,
    alternatives: Annotated[
        int | None, flag("Matches distinct tries per keyword. Default 5.", panel=TUNING)
    ] = None,
    strategy: Annotated[
        str | None, flag("Changes the work, not the answer.", metavar="auto|bsp|spp|sp", panel=TUNING)
    ] = None,
    diversity_weight: Annotated[
        _Share, flag("Diversity against relevance. Default 0.5.", panel=TUNING)
    ] = None,
    content_weight: Annotated[_Share, flag("Content against direction. Default 0.5.", panel=TUNING)] = None,
    looseness_weight: Annotated[
        _Share, flag("Looseness against distance. Default 0.5.", panel=TUNING)
    ] = None,
    max_looseness: Annotated[
        float | None, flag("Weighted looseness cap. Default 5 a keyword.", panel=TUNING)
    ] = None,
    looseness_cap: Annotated[float | None, flag("Product looseness cap. Default 50.", panel=TUNING)] = None,
    distance_cap_km: Annotated[
        float | None, flag("Product distance cap. Default 20016.", panel=TUNING)
    ] = None,
    date_window_days: Annotated[
        int | None, flag("With --at: a date this far off counts as none.", panel=TUNING)
    ] = None,
    in_range_weight: Annotated[
        _Share, flag("With --during: weight of in-range hops. Default 0.2.", panel=TUNING)
    ] = None,
    time_weight: Annotated[
        _Share, flag("Timed keywords against the rest. Default: their share.", panel=TUNING)
    ] = None,
    timeout_seconds: flags.Timeout = None,
    allow_partial: flags.AllowPartial = False,
    token: flags.Token = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Find places near a point that are connected to the words."""
    _ask(Graph.search, place_table, **given(locals()))


def connect(
    target: flags.Target,
    words: flags.Words,
    k: Annotated[int | None, flag("How many answers. Default 10.", "-k")] = None,
    method: Annotated[
        str | None,
        flag("Trees: distinct (default), reduced, plain. Paths: linear, monotonic, linear-monotonic."),
    ] = None,
    hubs: flags.Hubs = None,
    cover: Annotated[
        str | None, flag("The words that a path solution must hold. Default some.", metavar="some|all")
    ] = None,
    ranking: Annotated[
        str | None, flag("With concise, whole names and few links come first.", metavar="frequency|concise")
    ] = None,
    language: flags.Language = None,
    output: flags.Output = Format.TABLE,
    explain: flags.Explain = False,
    max_hops: flags.MaxHops = None,
    alternatives: Annotated[
        int | None, flag("Matches tried per root and keyword. Default 5.", panel=TUNING)
    ] = None,
    max_candidates: Annotated[int | None, flag("Roots considered. Default 20000.", panel=TUNING)] = None,
    scoring: Annotated[
        str | None, flag("For paths. Default specific.", metavar="specific|mean", panel=TUNING)
    ] = None,
    timeout_seconds: flags.Timeout = None,
    allow_partial: flags.AllowPartial = False,
    token: flags.Token = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Show how the words are connected."""
    _ask(Graph.connect, connection_trees, **given(locals()))


def interpret(
    target: flags.Target,
    words: flags.Words,
    k: Annotated[int | None, flag("How many interpretations. Default 5.", "-k")] = None,
    ranking: Annotated[
        str | None, flag("With concise, few links and whole names come first.", metavar="popularity|concise")
    ] = None,
    language: flags.Language = None,
    output: flags.Output = Format.TABLE,
    explain: flags.Explain = False,
    relevance_weight: Annotated[
        _Share, flag("Relevance against diversity. Default 0.5.", panel=TUNING)
    ] = None,
    max_links: Annotated[int | None, flag("The most links in a pattern. Default 3.", panel=TUNING)] = None,
    max_candidates: Annotated[int | None, flag("Patterns considered. Default 200.", panel=TUNING)] = None,
    timeout_seconds: flags.Timeout = None,
    token: flags.Token = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Turn the words into SPARQL queries."""
    _ask(Graph.interpret, interpretation_blocks, **given(locals()))


def _answer(
    question: Callable[..., Answer[Any]],
    /,
    *,
    target: str,
    words: Sequence[str] = (),
    token: str | None = None,
    ca_file: str | None = None,
    **options: Any,
) -> Answer[Any]:
    # One query leaves too little garbage to be worth looking for.
    gc.set_threshold(2_000_000)
    if "parameters" in options:
        options["parameters"] = read_parameter_flags(options["parameters"])
    if not is_remote(target):
        announce_compilation()
    with open(target, token=token, ca_file=ca_file) as graph:
        answer = question(graph, " ".join(words), **options)
        _ = answer.summary
    return answer


def _find(*, output: str, **options: Any) -> None:
    columns = FindRequest(**{name: options.get(name, ()) for name in ("fields", "group_by", "aggregates")})
    if output == PlaceFormat.GEOJSON and not columns.is_grouped and "geom" not in columns.fields:
        options["fields"] = [*columns.fields, "geom"]
    answer = _answer(Graph.find, **options)
    rows, summary = answer.results, answer.summary
    if output in (PlaceFormat.JSON, PlaceFormat.GEOJSON):
        show_json(answer.to_dict() if output == PlaceFormat.JSON else answer.to_geojson())
        return
    counts = [plain(total_line(rows, summary), "bold"), *facet_lines(summary)]
    counts += [plain(line, "cyan") for line in summary.sparql.splitlines()]
    if output == PlaceFormat.CSV:
        write_rows_csv(rows, columns)
        for count in counts:
            warn(count.plain)
    else:
        if rows:
            show(row_table(rows), plain(""))
        show(*counts)
    for line in page_lines(summary):
        warn(line)


def _ask(
    question: Callable[..., Answer[Any]], draw: Callable[[list[Any]], Any], /, *, output: str, **options: Any
) -> None:
    answer = _answer(question, **options)
    results = answer.results
    if output == PlaceFormat.JSON:
        show_json(answer.to_dict())
    elif output == PlaceFormat.GEOJSON:
        show_json(answer.to_geojson())
    elif output == PlaceFormat.CSV:
        (write_findings_csv if answer.summary.reading else write_csv)(results)
    else:
        show(*filter(None, [answer_line(answer.summary), draw(results) if results else None]))
    if output in (PlaceFormat.TABLE, PlaceFormat.CSV):
        if output == PlaceFormat.CSV and (headline := answer_line(answer.summary)):
            warn(headline.plain)
        read = reading_lines(answer.summary, len(results), options.get("reading", 1), "-k", "--reading ")
        for line in (*read, *summary_lines(answer.summary, len(results))):
            warn(line)
    if question is Graph.ask and not answer.summary.complete and not answer.summary.missing_shards:
        raise DeadlineExceeded("the question ran out of time; narrow it, or raise --timeout-seconds")


class AskCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """`-word` and `-33.9,18.4` are part of the question, unless they are a flag or its value."""
        takes_value = {
            name for each in self.params if not getattr(each, "is_flag", True) for name in each.opts
        }
        flags, text = list[str](), list[str]()
        remaining = iter(args)
        for argument in remaining:
            if argument == "--":
                text += remaining
            elif argument in takes_value:
                flags += [argument, *islice(remaining, 1)]
                if flags[-1] is argument:
                    return super().parse_args(ctx, args[-1:])
            elif re.fullmatch(r"--.+|-h|-k\d+", argument, re.DOTALL):
                flags.append(argument)
            else:
                text.append(argument)
        return super().parse_args(ctx, [*flags, "--", *text])
