"""How keywords connect: answer trees, and path solutions."""

import math
from collections.abc import Iterator

import numpy as np

from ..diversifier.distinct import DistinctSelector, Rules
from ..model.limits import MAX_CANDIDATES
from ..model.requests import ConnectRequest, ScoredPath
from ..model.results import Connection, Match
from ..model.tree import Step
from ..native.arrays import run_starts
from ..paths import finder
from ..paths.finder import PAD, Paths, find_paths
from ..paths.scoring import Custom, Mean, Scorer, Specific, score_paths
from ..paths.solutions import Solution, SolutionBuilder
from ..retriever.candidates import Bound
from ..retriever.plans import TreePlan
from ..retriever.rankings import TreeRelevance
from .context import Context
from .describe import Describer
from .distinct_trees import distinct_trees, roots_before_sweep
from .hubs import avoids_hubs, note_crossed_hub
from .merge import MergedStream
from .repeats import MAX_PASSED_OVER, Repeats
from .selection import Choice, Distinct, select_from, take_in_order
from .tree_keywords import note_passed_name, tree_keywords

# A path's relevance, 1 - log10(1 + hops), is no longer positive beyond this.
MAX_TREE_HOPS = 8
# A linear solution can hold thousands of paths.
MAX_PATHS_SHOWN = 50


def answer_trees(context: Context, request: ConnectRequest) -> Iterator[list[Connection]]:
    """A tree that reads like an earlier one is passed over, and a longer list is then made for the rest."""
    plan = TreePlan(
        keywords=tree_keywords(context, request),
        max_hops=min(context.max_hops(request.max_hops), MAX_TREE_HOPS),
        alternatives=0 if request.method == "plain" else request.alternatives,
        avoids_hubs=avoids_hubs(context, request.hubs),
    )
    describer = Describer(context.index, request.language)
    repeats = Repeats()
    length = request.k
    seen = rank = 0
    while True:
        to_skip = seen
        for choices in _best_trees(context, request, plan, length):
            fresh = choices[to_skip:]
            to_skip -= len(choices) - len(fresh)
            seen += len(fresh)
            trees = []
            with context.stage("describe"):
                for choice in fresh:
                    tree = _describe_tree(context, request, describer, choice, rank + 1)
                    if repeats.is_new(tree):
                        trees.append(tree)
                        rank += 1
                        if rank == 1:
                            note_passed_name(context, request, choice)
                    if rank == request.k:
                        break
            note_crossed_hub(context, describer)
            context.finished = rank == request.k or (context.finished and seen < length)
            yield trees
        if seen < length:
            return
        if length >= request.k + MAX_PASSED_OVER:
            context.summary.exact = False
            return
        length = min(4 * length, request.k + MAX_PASSED_OVER)
        context.summary.candidates = 0


def _best_trees(
    context: Context, request: ConnectRequest, plan: TreePlan, count: int
) -> Iterator[list[Choice]]:
    bounds = dict.fromkeys(range(len(context.index.shards)), Bound(-math.inf))
    if request.method == "plain":
        return take_in_order(context, MergedStream(context, plan, bounds, count, min(count, 128)))
    rules = Rules(TreeRelevance(len(plan.keywords)), reduced=True, distinct=request.method == "distinct")
    # A lower `max_candidates` asks for the answer among just so many of the most relevant roots.
    may_sweep = rules.distinct and request.max_candidates == MAX_CANDIDATES and context.summary.exact
    before_sweep = roots_before_sweep(context.index, plan) if may_sweep else None
    limit = before_sweep or request.max_candidates
    stream = MergedStream(context, plan, bounds, limit + 1, min(count + 8, 128))
    hubs = context.index.hubs if plan.avoids_hubs else None
    method = Distinct(DistinctSelector(count, len(plan.keywords), rules), hubs)
    choices = select_from(context, stream, method, limit)
    return distinct_trees(context, plan, method, choices) if before_sweep else choices


def _describe_tree(
    context: Context, request: ConnectRequest, describer: Describer, choice: Choice, rank: int
) -> Connection:
    paths = choice.paths.tolist()
    matches = describer.tree(request.keywords, context.terms, paths)
    for match, path in zip(matches, paths, strict=True):
        describer.add_kinds(match, path)
    root = matches[0]
    return Connection(
        rank=rank,
        iri=root.path[0],
        label=root.labels[0],
        kind=root.kinds[0],
        score=-choice.key,
        matches=matches,
    )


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
    yield from _solutions(context, request, paths, builder)


def _solutions(
    context: Context, request: ConnectRequest, paths: Paths, builder: SolutionBuilder
) -> Iterator[list[Connection]]:
    describer = Describer(context.index, request.language)
    repeats = Repeats()
    every_keyword = (1 << len(request.keywords)) - 1
    wanted = every_keyword if request.cover == "all" else 0
    # Otherwise the summary already says which keyword no literal holds.
    are_all_held = np.bitwise_or.reduce(paths.literal_masks) == every_keyword
    rank = 0
    for count, solution in enumerate(builder.solutions(request.method, wanted)):
        context.summary.exact &= builder.exact
        if count - rank > MAX_PASSED_OVER:
            context.summary.exact = False
            break
        held = int(np.bitwise_or.reduce(paths.literal_masks[paths.rows.ends[solution.paths]]))
        if wanted & ~held:
            continue
        with context.stage("describe"):
            connection = _describe_solution(request, describer, paths, solution, rank + 1)
        if repeats.is_new(connection):
            if held != every_keyword and are_all_held:
                context.note("Not every solution holds all the words. cover=all gives only those that do.")
            rank += 1
            context.finished = rank == request.k
            yield [connection]
    if not rank and are_all_held:
        context.note("No solution holds all the words. The tree methods may still connect them.")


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
