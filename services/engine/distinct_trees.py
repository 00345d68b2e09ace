"""Goes on with distinct trees by a tighter bound, once the shards bring mostly duplicates."""

from collections.abc import Iterator

import numpy as np

from ..index.index import Index
from ..model.limits import MAX_CANDIDATES
from ..native.jit import Array
from ..retriever.candidates import Candidates
from ..retriever.plans import TreePlan
from ..retriever.shard import whole_by_hops
from ..retriever.trees.cursor import MAX_OPTION_EDGES, option_finder
from ..retriever.trees.root_lists import RootList
from ..retriever.trees.sweep import Sweep
from ..retriever.trees.untaken import NO_ROOT, UntakenRoots
from .context import Context
from .selection import Choice, Distinct, matches_of

# The shards are read for this many roots, or for one in so many links if that is more.
FEWEST_ROOTS = 128
_LINKS_FOR_EACH_ROOT = 32_000
# The sweep starts this deep. It goes a hop further whenever searching has cost about as much as a pass.
FIRST_DEPTH = 2
# A pass over the graph is taken for a search of so many times fewer links, which are read at random.
PASS_SPEED = 64
# What starting a search costs, in links.
_LINKS_TO_START = 1_000
_MOST_SWEEP_BYTES = 1 << 30
_FIRST_BATCH, _LARGEST_BATCH = 4, 256


def roots_before_sweep(index: Index, plan: TreePlan) -> int | None:
    """It depends on neither shards nor caches. None if a sweep would take too much memory."""
    if 8 * (plan.max_hops + 3) * index.vertices.count > _MOST_SWEEP_BYTES:
        return None
    return min(MAX_CANDIDATES, max(FEWEST_ROOTS, index.graph.links.link_count // _LINKS_FOR_EACH_ROOT))


def distinct_trees(
    context: Context, plan: TreePlan, method: Distinct, from_shards: Iterator[list[Choice]]
) -> Iterator[list[Choice]]:
    """`from_shards` are the choices that `method` makes of the shards' roots, until a limit is reached."""
    summary, chosen = context.summary, list[Choice]()
    for choices in from_shards:
        # With a shard missing there is no sweep, whose trees could be better than those already sent.
        if summary.complete and not summary.exact:
            break
        chosen += choices
        yield choices
    if summary.complete and not summary.exact:
        summary.exact, context.finished = True, False
        yield from by_untaken_matches(context, plan, method, chosen)


def by_untaken_matches(
    context: Context, plan: TreePlan, method: Distinct, chosen: list[Choice]
) -> Iterator[list[Choice]]:
    deadline, summary, selector = context.deadline, context.summary, method.selector
    match_sets = [matches_of(choice.paths).tolist() for choice in chosen]
    with context.stage("retrieve"):
        space = whole_by_hops(context.index, avoids_hubs=plan.avoids_hubs)
        sweep = Sweep(space, plan, set().union(*match_sets))
        roots = UntakenRoots(
            sweep, plan.alternatives, selector.k, [int(choice.paths[0, 0]) for choice in chosen], deadline
        )
        lists = [RootList(space, keyword, plan.max_hops) for keyword in plan.keywords]
        finder = option_finder(space, plan, lists, context.work)
    for matches in match_sets:
        roots.add_answer(matches)
    selector.start_again(len(chosen))
    paths, batch, links_left = list[Array](), _FIRST_BATCH, MAX_OPTION_EDGES
    # The work of searching forwards, since the sweep was last deepened.
    searched, pass_price = 0, context.index.graph.links.link_count / PASS_SPEED
    while not selector.finished:
        with context.stage("retrieve"), space.scratch.lease() as scratch:
            deadline.check()
            if not sweep.is_complete and (sweep.depth < FIRST_DEPTH or searched >= pass_price):
                roots.deepen(deadline)
                searched = 0
            taken = roots.take(batch)
            found, costs, links = finder.find(scratch, taken, deadline, context.work)
        paths += list(found)
        links_left -= links
        searched += links + _LINKS_TO_START * len(taken)
        summary.candidates += len(taken)
        rest = roots.rest
        if rest != NO_ROOT and (links_left < 0 or len(paths) > MAX_CANDIDATES):
            summary.exact, rest = False, NO_ROOT
        with context.stage("select"):
            keys = costs[:, :, 0].sum(axis=1)
            method.offer(Candidates(keys, np.zeros(len(taken)), taken, found, costs))
            trees = selector.select_before(taken, rest, deadline)
        choices = [
            Choice(key, 0.0, paths[row][np.arange(len(options)), options]) for row, key, options in trees
        ]
        for choice in choices:
            roots.add_answer(matches_of(choice.paths).tolist())
        # An answer raises many bounds, so few roots are searched before the next.
        batch = _FIRST_BATCH if choices else min(2 * batch, _LARGEST_BATCH)
        summary.exact &= selector.exact
        context.finished = selector.finished
        yield choices
