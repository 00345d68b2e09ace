"""What a warm Redis saves a server that has nothing cached itself, beside one that has no Redis."""

import random
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

import placegraph
from placegraph.index.index import Index
from placegraph.question.english.inflection import plural
from tests.service.harness import RedisServer, Server

from .figures import Run, Table, faults, times
from .graphs import Dataset
from .service import timed_call
from .synthetic import KINDS
from .workload import Workload

# Each is a sub-question, and then the ways to ask about it. The first way is the earlier question.
_SUBJECTS = (
    "{kinds} that follow a town that supplies {name}",
    "{kinds} that serve a company with a revenue over {number}",
    "{kinds} owned by a town with a population over {number}",
    "{kinds} that supply a river that follows {name}",
)
_WAYS = ("how many {}", "{} near {place}", "{} within 500 km of {place}", "are there any {}")
_DRAWS, _KEYWORD_QUERIES = 12, 200
# A replica hears of a new value within this long.
_SETTLE_SECONDS = 1


class _Call(NamedTuple):
    method: str
    text: str
    options: dict[str, Any]


def _sharing_a_subject(index: Index) -> tuple[list[_Call], list[_Call]]:
    """The earlier questions, and the new ones. A name is that of the end of a random edge."""
    rng, edges, earlier, new = random.Random(1), index.outgoing, [], []
    for template in _SUBJECTS * _DRAWS:
        subject = template.format(
            kinds=plural(rng.choice(KINDS).lower()),
            name=f'"{index.labels.of(edges.neighbours(rng.randrange(edges.count)))}"',
            number=rng.randrange(10, 100) * 10 ** rng.randint(2, 5),
        )
        place = "{:.3f},{:.3f}".format(*index.places.positions(rng.randrange(index.places.count)))
        first, *others = (_Call("ask", way.format(subject, place=place), {}) for way in _WAYS)
        earlier.append(first)
        new += others
    return earlier, new


def _in_turns(graphs: Sequence[placegraph.Graph], calls: Sequence[_Call]) -> list[list[Run]]:
    """Without Redis, and with. They take turns to go first, since the second finds the processor warm."""
    pairs = []
    for number, (method, text, options) in enumerate(calls):
        order = slice(None, None, 1 if number % 2 else -1)
        pairs.append(
            [timed_call(each, method, text, timeout_seconds=600, **options) for each in graphs[order]][order]
        )
    assert all(
        (alone.results, alone.summary.total) == (helped.results, helped.summary.total)
        for alone, helped in pairs
    )
    time.sleep(_SETTLE_SECONDS)
    return pairs


def _add(table: Table, row: str, pairs: Sequence[list[Run]]) -> None:
    alone, helped = (times([run.ms for run in runs]) for runs in zip(*pairs, strict=True))
    gains = (f"{alone[name] / helped[name]:.2f}" for name in ("Median ms", "Mean ms"))
    cells = {
        "Inexact": faults([run for _, run in pairs])["Inexact"],
        "Median ms with no Redis": alone["Median ms"],
    }
    table.add(row, helped | cells | {"Times as fast": " / ".join(gains)})


def _by_cost(pairs: list[list[Run]], costs: Sequence[float], shares: slice) -> list[list[Run]]:
    return [pairs[row] for row in np.argsort(costs)[shares]]


def measure_redis(dataset: Dataset, table: Table) -> None:
    """A query's cost is judged from another asking, in-process, so that a chance delay does not choose it."""
    index, workload = Index(dataset.index()), Workload(Index(dataset.index()))
    earlier, new = _sharing_a_subject(index)

    def keywords() -> list[_Call]:
        queries = workload.usual(_KEYWORD_QUERIES, 2)
        return [
            _Call(("ask", "search")[row % 2], each.words, {"near": each.near})
            for row, each in enumerate(queries)
        ]

    with ExitStack() as stack:
        redis = stack.enter_context(RedisServer(stack.enter_context(tempfile.TemporaryDirectory())))
        servers = [
            stack.enter_context(Server(dataset.index(), "--cache-mb=0", *flags))
            for flags in ([], [f"--redis={redis.url}"])
        ]
        graphs = [stack.enter_context(placegraph.open(server.grpc)) for server in servers]
        local = stack.enter_context(placegraph.open(dataset.index(), cache_mb=0))

        def costs_of(calls: list[_Call]) -> list[float]:
            return [
                min(timed_call(local, method, text, **options).ms for _ in range(2))
                for method, text, options in calls
            ]

        # The schema's routes are worked out on the first question about each kind, with Redis or without.
        _in_turns(graphs, [*earlier, *new, *keywords()])
        redis.client.flushall()
        time.sleep(_SETTLE_SECONDS)
        _in_turns(graphs, earlier)
        costs, tenth = costs_of(new), slice(-len(new) // 10, None)
        _add(
            table,
            "New questions about an earlier subject, the costliest tenth",
            _by_cost(pairs := _in_turns(graphs, new), costs, tenth),
        )
        _add(table, "All of those", pairs)
        _add(table, "The costliest tenth again", _by_cost(_in_turns(graphs, new), costs, tenth))
        costs, tenth = costs_of(calls := keywords()), slice(-_KEYWORD_QUERIES // 10, None)
        _add(table, "New keywords, all", _in_turns(graphs, calls))
        _add(table, "The costliest tenth of those again", _by_cost(_in_turns(graphs, calls), costs, tenth))
        cheap = [
            _Call("search", each.words, {"near": each.near, "k": 5, "diversify": "none"})
            for each in workload.usual(1_000, 1)
        ]
        _add(table, "New cheap queries: top 5, one word", _in_turns(graphs, cheap))
