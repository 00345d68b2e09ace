"""How keywords connect: answer trees, and path solutions."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..diversifier.distinct import DistinctSelector, Rules
from ..model.requests import ConnectRequest, ScoredPath
from ..model.results import Connection, Match
from ..model.tree import Step
from ..native.arrays import distinct, run_starts
from ..paths import finder
from ..paths.finder import PAD, Paths, find_paths
from ..paths.scoring import Custom, Mean, Scorer, Specific, score_paths
from ..paths.solutions import Solution, SolutionBuilder
from ..retriever.candidates import Bound
from ..retriever.plans import TreeKeyword, TreePlan
from ..retriever.rankings import TreeRelevance
from .context import Context
from .describe import Describer
from .hubs import avoids_hubs, note_crossed_hub
from .merge import MergedStream
from .selection import Distinct, select_from, take_in_order

# A path's relevance, 1 - log10(1 + hops), is no longer positive beyond this.
MAX_TREE_HOPS = 8
# A linear solution can hold thousands of paths.
MAX_PATHS_SHOWN = 50


def answer_trees(context: Context, request: ConnectRequest) -> Iterator[list[Connection]]:
    is_plain = request.method == "plain"
    plan = TreePlan(
        keywords=tuple(TreeKeyword(terms, _keyword_relevance(context, terms)) for terms in context.terms),
        max_hops=min(context.max_hops(request.max_hops), MAX_TREE_HOPS),
        alternatives=0 if is_plain else request.alternatives,
        avoids_hubs=avoids_hubs(context, request.hubs),
    )
    bounds = dict.fromkeys(range(len(context.index.shards)), Bound(-math.inf))
    if is_plain:
        batches = take_in_order(context, MergedStream(context, plan, bounds, request.k, min(request.k, 128)))
    else:
        rules = Rules(TreeRelevance(len(plan.keywords)), reduced=True, distinct=request.method == "distinct")
        stream = MergedStream(context, plan, bounds, request.max_candidates + 1, min(request.k + 8, 128))
        batches = select_from(
            context,
            stream,
            Distinct(DistinctSelector(request.k, len(plan.keywords), rules)),
            request.max_candidates,
        )
    describer = Describer(context.index, request.language, minds_hubs=True)
    rank = 0
    for choices in batches:
        trees = []
        with context.stage("describe"):
            for choice in choices:
                matches, rank = (
                    describer.tree(request.keywords, context.terms, choice.paths.tolist()),
                    rank + 1,
                )
                for match, path in zip(matches, choice.paths.tolist(), strict=True):
                    describer.add_kinds(match, path)
                trees.append(
                    Connection(
                        rank=rank,
                        iri=matches[0].path[0],
                        label=matches[0].labels[0],
                        kind=matches[0].kinds[0],
                        score=-choice.key,
                        matches=matches,
                    )
                )
        note_crossed_hub(context, describer)
        yield trees


def _keyword_relevance(context: Context, terms: range) -> float:
    """The relevance of one occurrence, from the statistics of the whole graph (Park, equation 1)."""
    holders = context.index.postings.holders(terms)
    count = len(holders if len(terms) == 1 else distinct(holders[:]))
    return (
        1 + math.log(context.index.vertices.count / (count + 1))
    ) ** 2 / context.index.manifest.top_relevance


def path_solutions(context: Context, request: ConnectRequest) -> Iterator[list[Connection]]:
    index, summary = context.index, context.summary
    with context.stage("retrieve"):
        paths = find_paths(
            index.incoming,
            index.literals,
            len(context.index.predicates),
            context.terms,
            context.max_hops(request.max_hops),
            finder.FEW_PATHS if callable(request.scoring) else finder.MAX_PATHS,
            context.deadline,
        )
    summary.candidates, summary.exact = len(paths), paths.exact
    found = int(np.bitwise_or.reduce(paths.literal_masks))
    for bit, (keyword, terms) in enumerate(zip(request.keywords, context.terms, strict=True)):
        if terms and not found >> bit & 1:
            summary.notes.append(
                f"No literal holds “{keyword}”, and paths end at literals. The tree methods also match names."
            )
    if not len(paths):
        return
    with context.stage("select"):
        scorer = _scorer(context, request, paths)
        builder = SolutionBuilder(
            paths.rows.vertices, context.index.vertices.count, paths.rows.templates, scorer, context.deadline
        )
    describer = Describer(context.index, request.language)
    for rank, solution in enumerate(islice(builder.solutions(request.method), request.k), 1):
        summary.exact &= builder.exact
        context.finished = rank == request.k
        with context.stage("describe"):
            connection = _describe_solution(request, describer, paths, solution, rank)
        yield [connection]


def _scorer(context: Context, request: ConnectRequest, paths: Paths) -> Scorer:
    scores, function = (
        score_paths(paths, context.index.literals, context.index.vertices.count, context.terms),
        request.scoring,
    )
    masks = paths.literal_masks[paths.rows.ends]
    if not callable(function):
        return (Specific if function == "specific" else Mean)(scores, masks)
    hop_counts = (paths.rows.vertices != PAD).sum(axis=1) - 1
    columns = zip(scores.tolist(), masks.tolist(), hop_counts.tolist(), strict=True)
    described = [
        ScoredPath(score, frozenset(_keywords_in(request, mask)), hops) for score, mask, hops in columns
    ]
    return Custom(masks, lambda members: function([described[each] for each in members]))


def _keywords_in(request: ConnectRequest, mask: int) -> list[str]:
    return [keyword for bit, keyword in enumerate(request.keywords) if mask >> bit & 1]


def _describe_solution(
    request: ConnectRequest,
    describer: Describer,
    paths: Paths,
    solution: Solution,
    rank: int,
) -> Connection:
    shown = solution.paths
    if len(shown) > MAX_PATHS_SHOWN:
        # The best path of each keyword is always among those shown.
        masks = paths.literal_masks[paths.rows.ends[shown]]
        changes = np.flatnonzero(run_starts(masks))
        firsts = np.sort(changes[np.unique(masks[changes], return_index=True)[1]]).tolist()
        shown = shown[sorted([*dict.fromkeys([*firsts, *range(MAX_PATHS_SHOWN)])][:MAX_PATHS_SHOWN])]
    matches: list[Match] = []
    for path in shown.tolist():
        end, predicates = paths.rows.ends[path], paths.predicates_of(path)
        literal, vertices = paths.literals[end], paths.rows.vertices[path, ::-1].tolist()
        for keyword in _keywords_in(request, int(paths.literal_masks[end])):
            matches.append(match := describer.match(keyword, vertices, list(map(Step, predicates))))
            describer.add_literal(match, literal)
            describer.add_kinds(match, vertices)
    return Connection(
        rank=rank,
        iri=matches[0].path[0],
        label=matches[0].labels[0],
        kind=matches[0].kinds[0],
        score=solution.score,
        matches=matches,
        omitted_paths=len(solution.paths) - len(shown),
    )
