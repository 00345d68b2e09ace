"""The calls themselves, whichever port they came in by. Whatever can block runs in a thread."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any, TypeVar

from prometheus_client import CollectorRegistry, generate_latest

from ..cluster.fleet import Fleet
from ..cluster.metrics import Merged
from ..cluster.queries import RemoteQuery
from ..cluster.quick_lines import QuickLines
from ..cluster.supply import Stamp
from ..cluster.topology import MOST_HEAVY_QUERIES, Question, Step, is_heavy
from ..cluster.turns import too_many_heavy_queries
from ..diversifier.external import Diversification
from ..engine import browse
from ..engine.contents import contents_of
from ..engine.examples import example_questions
from ..engine.suggestions import suggest
from ..index.following import State
from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import DeadlineExceeded, InvalidRequest, NotFound, Overloaded, shown
from ..model.limits import MAX_TIMEOUT_SECONDS
from ..model.plain import to_plain
from ..model.requests import AskRequest, DiversifyOptions, EntityRequest, FindRequest, SuggestRequest
from ..model.results import Candidate, Selection, Summary, Written
from ..model.settings import Settings
from ..model.writes import WriteRequest
from ..v1 import service_pb2 as pb
from ..wire.bounds import CandidateBatch
from ..wire.messages import DIVERSIFY, STREAMING_CALLS, encode_item, request_from_message
from .answerers.lending import Answerers
from .busy_way import BusyWay
from .calls import Call, Doorkeeper
from .watcher import IndexWatcher
from .writing import Writers

_Reply = TypeVar("_Reply")
Send = Callable[[list[bytes]], Awaitable[None]]

# A caller of Diversify that sends nothing for this long gives up its place.
_IDLE_SECONDS = 60.0
# From so many calls in progress on, quick ones are answered in batches.
_BUSY = 4
_EXAMPLE_SECONDS = 3.0
_LOOKUP_THREADS = _SELECTION_THREADS = 4
# Each holds some megabytes, and the index that it began with, for as long as its client takes.
_MOST_EXPORTS = 4
# Well below the 4 MiB that a client accepts by default.
_EXPORT_MESSAGE_BYTES = 1 << 20
# Under a call's deadline, the clock is read this often.
_MESSAGES_BETWEEN_LOOKS = 32
_CUT_SHORT = Summary(
    complete=False, notes=["The call's deadline came before the answer's end. Allow more time."]
)

# By RPC: the request's message, and the answer as plain values.
UNARY_CALLS: dict[str, tuple[Any, Callable[[Index, Any], dict[str, Any]]]] = {
    "Suggest": (
        pb.SuggestRequest,
        lambda index, message: {
            "suggestions": list(map(to_plain, suggest(index, request_from_message(message, SuggestRequest))))
        },
    ),
    "GetEntity": (
        pb.GetEntityRequest,
        lambda index, message: to_plain(
            browse.get_entity(index, request_from_message(message, EntityRequest))
        ),
    ),
    "GetIndexInfo": (pb.GetIndexInfoRequest, lambda index, _: to_plain(index.info())),
    "GetContents": (pb.GetContentsRequest, lambda index, _: to_plain(contents_of(index))),
}


class Service:
    def __init__(
        self, settings: Settings, fleet: Fleet, watchers: dict[str, IndexWatcher], registry: CollectorRegistry
    ) -> None:
        self.settings, self.door = settings, Doorkeeper(settings, registry)
        self._fleet, self._watchers, self._registry = fleet, watchers, registry
        self.health = fleet.health
        # By the index's name: the id that they were made for, and the questions.
        self._examples: dict[str, tuple[str, list[str]]] = {}
        self._heavy_calls: set[Call] = set()
        self._most_heavy = MOST_HEAVY_QUERIES * (settings.diversifiers or settings.replicas)
        # Apart, so that a look-up never waits behind a long selection.
        self._lookups, self._selections = (
            ThreadPoolExecutor(_LOOKUP_THREADS),
            ThreadPoolExecutor(_SELECTION_THREADS),
        )
        # All exports share one thread, so that they leave the other cores to queries.
        self._export_thread = ThreadPoolExecutor(1)
        self._exports = 0
        self.quick_lines = QuickLines(fleet.diversifiers, self._version_at_once)
        self._busy_way = BusyWay(self.quick_lines, registry)
        self.answerers = Answerers(settings, watchers, self.door, registry)
        self._first_name = next(iter(watchers))
        self._following = ThreadPoolExecutor(_LOOKUP_THREADS)
        self._writers = Writers(settings, registry)

    def close(self) -> None:
        self._writers.close()
        self._following.shutdown(wait=False)
        self._export_thread.shutdown()
        self._lookups.shutdown()
        self._selections.shutdown()

    @property
    def not_ready(self) -> str:
        """Why this gateway should get no calls now, if it should not."""
        return self.health.fatal or ("draining" if self.door.is_draining else self.health.not_ready)

    def _name_in(self, call: Call) -> str:
        if call.index_name and call.index_name not in self._watchers:
            names = ", ".join(self._watchers)
            raise NotFound(f"this server has no index called {shown(call.index_name)}; it has {names}")
        return call.index_name or self._first_name

    async def _state_of(self, call: Call) -> State:
        """It has every write that was acknowledged before the call, whichever gateway took that."""
        watcher = self._watchers[self._name_in(call)]
        return watcher.at_once() or await _run_in(self._following, watcher.latest)

    def _version_at_once(self, index_name: str) -> tuple[str, Stamp | None] | None:
        watcher = self._watchers.get(index_name or self._first_name)
        state = watcher.at_once() if watcher else None
        if state is None:
            return None
        index = state.index
        return index.base.id, None if index is index.base else self._fleet.stamp(state)

    async def write(self, call: Call, read: Callable[[], Awaitable[WriteRequest]]) -> dict[str, Any]:
        """The request is read only if it may be written."""
        self._writers.check_open()
        self.door.check_write_token(call.authorization)
        request = await read()
        written = await self._writers.write(self._name_in(call), request)
        return to_plain(written or Written(version=(await self._state_of(call)).index.version.number))

    async def stream(self, call: Call, question: Question, send: Send) -> None:
        state = await self._state_of(call)
        if self.door.in_progress >= _BUSY and (
            step := await self._busy_way.step(call, state.index, question)
        ):
            call.summary = step.summary
            call.note_result()
            with self.door.client_reading(call):
                async with asyncio.timeout(MAX_TIMEOUT_SECONDS):
                    await send(step.messages)
            return
        query = RemoteQuery(self._fleet, state, question)
        # A diversifier would refuse it too, but only at the cost of a call.
        if is_heavy(question.request):
            if sum(not each.is_stalled for each in self._heavy_calls) >= self._most_heavy:
                raise too_many_heavy_queries()
            self._heavy_calls.add(call)
        try:
            while call.summary is None:
                step = await _step_in_time(query, call, question)
                call.summary = step.summary
                # The rows of a page share a message with its summary.
                if len(step.messages) > bool(step.summary) or isinstance(question.request, FindRequest):
                    call.note_result()
                with query.client_reading(), self.door.client_reading(call):
                    async with asyncio.timeout(MAX_TIMEOUT_SECONDS):
                        await _send_in_time(step, call, question, send)
        finally:
            self._heavy_calls.discard(call)
            if call.summary is None or call.summary is _CUT_SHORT:
                query.cancel()

    async def whole_page(self, call: Call, request: FindRequest) -> list[bytes]:
        """As JSON lines, for a route that makes something else of them."""
        lines: list[bytes] = []

        async def keep(more: list[bytes]) -> None:
            lines.extend(more)

        await self.stream(call, Question(request, as_json=True, is_whole=True), keep)
        return lines

    async def diversify(
        self, call: Call, messages: AsyncIterator[CandidateBatch], send: Send, *, as_json: bool
    ) -> None:
        async def reply(items: list[Selection] | list[Selection | Summary]) -> None:
            if items:
                call.note_result()
                await send([encode_item(DIVERSIFY, item, as_json=as_json) for item in items])

        def receive() -> Awaitable[CandidateBatch | None]:
            return asyncio.wait_for(anext(messages, None), _IDLE_SECONDS)

        message, deadline = await receive(), Deadline(MAX_TIMEOUT_SECONDS)
        if message is None or message.options is None:
            raise InvalidRequest("options is missing; set it in the first message", "options")
        state = Diversification(request_from_message(message.options, DiversifyOptions), deadline)
        try:
            while message is not None:
                await reply(await _run_in(self._selections, _add, state, message))
                message = None if state.finished else await receive()
                if message is not None and message.options is not None:
                    raise InvalidRequest(
                        "options was sent twice; set it in the first message alone", "options"
                    )
            last = await _run_in(self._selections, state.end)
            call.summary = next(item for item in last if isinstance(item, Summary))
            await reply(last)
        finally:
            deadline.cancel()

    async def export(self, call: Call, send: Send) -> None:
        """The next message is made only once the client has room for the last."""
        index = (await self._state_of(call)).index
        if self._exports >= _MOST_EXPORTS:
            raise Overloaded(
                f"the server is at its limit of {_MOST_EXPORTS} exports at once; try again later"
            )
        messages = _export_messages(index)
        self._exports += 1
        try:
            while message := await _run_in(self._export_thread, next, messages, b""):
                call.note_result()
                with self.door.client_reading(call):
                    async with asyncio.timeout(MAX_TIMEOUT_SECONDS):
                        await send([message])
        finally:
            self._exports -= 1

    async def examples(self, call: Call) -> list[str]:
        """Questions about this index that were asked of it, and answered in full."""
        index = (state := await self._state_of(call)).index
        if self._examples.get(call.index_name, ("",))[0] != index.base.id:
            kept = []
            for alternatives in await _run_in(self._lookups, example_questions, index):
                for question in alternatives:
                    if await self._has_answer(state, question):
                        kept.append(question)
                        break
            self._examples[call.index_name] = index.base.id, list(dict.fromkeys(kept))
        return self._examples[call.index_name][1]

    async def _has_answer(self, state: State, question: str) -> bool:
        # Only then does the gateway get all of the summary.
        request = AskRequest(question, k=1, explain=True, timeout_seconds=_EXAMPLE_SECONDS)
        query = RemoteQuery(self._fleet, state, Question(request, as_json=False, is_whole=True))
        try:
            while not (summary := (await query.next_step()).summary):
                pass
        except InvalidRequest:
            return False
        finally:
            query.cancel()
        reading = summary.reading
        return bool(
            summary.total
            and summary.complete
            and reading
            and not (reading.not_understood or reading.corrections)
        )

    async def on_index(self, call: Call, work: Callable[[Index, Any], _Reply], argument: Any) -> _Reply:
        return await _run_in(self._lookups, work, (await self._state_of(call)).index, argument)

    async def metrics(self) -> bytes:
        def gather() -> bytes:
            return generate_latest(Merged({**self._fleet.metrics(), "": self._registry.collect()}))

        return await asyncio.to_thread(gather)


async def _step_in_time(query: RemoteQuery, call: Call, question: Question) -> Step:
    """A query's own clock stops while its client reads, but the deadline of the call does not."""
    if (seconds := call.seconds_to_send) is None:
        return await query.next_step()
    try:
        async with asyncio.timeout(seconds):
            return await query.next_step()
    except TimeoutError:
        return _cut_short(question)


async def _send_in_time(step: Step, call: Call, question: Question, send: Send) -> None:
    if call.seconds_allowed is None:
        await send(step.messages)
        return
    for start in range(0, len(step.messages), _MESSAGES_BETWEEN_LOOKS):
        if start and not call.seconds_to_send:
            call.summary = _CUT_SHORT
            await send(_cut_short(question).messages)
            return
        await send(step.messages[start : start + _MESSAGES_BETWEEN_LOOKS])


def _cut_short(question: Question) -> Step:
    if isinstance(question.request, FindRequest):
        raise DeadlineExceeded("the call's deadline came before the answer's end; allow more time")
    message = encode_item(STREAMING_CALLS[type(question.request)], _CUT_SHORT, as_json=question.as_json)
    return Step([message], 0, _CUT_SHORT)


def _run_in(threads: ThreadPoolExecutor, work: Callable[..., _Reply], *arguments: Any) -> Awaitable[_Reply]:
    return asyncio.get_running_loop().run_in_executor(threads, work, *arguments)


def _export_messages(index: Index) -> Iterator[bytes]:
    # Only a gateway that exports need load Arrow.
    from ..indexer.exporting.export import export

    for piece in export(index):
        if isinstance(piece, str):
            yield pb.ExportResponse(warning=piece).SerializeToString()
            continue
        for start in range(0, len(piece), _EXPORT_MESSAGE_BYTES):
            yield pb.ExportResponse(data=piece[start : start + _EXPORT_MESSAGE_BYTES]).SerializeToString()


def _add(state: Diversification, batch: CandidateBatch) -> list[Selection]:
    needed = islice(batch.candidates, state.room)
    return state.add(
        [Candidate(each.id, each.relevance, each.lat, each.lon, each.features) for each in needed]
    )
