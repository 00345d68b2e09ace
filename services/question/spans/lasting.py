"""The words that say that something lasted through a time: "existed in 1315", "still standing in 1900"."""

from collections.abc import Iterator

from ..phrases import Category, Span
from ..tokens import Token

_CUES = frozenset(
    {
        *("exist", "exists", "existed", "existing", "extant", "in existence", "alive", "living", "lived"),
        *("active", "open", "operating", "operated", "operational", "in operation", "in use", "in service"),
        *("standing", "stood", "inhabited", "occupied", "around"),
    }
)


def may_say_lasting(tokens: list[Token]) -> bool:
    return any(token.word in _CUES for token in tokens)


def lasting_spans(tokens: list[Token], times: list[Span]) -> Iterator[Span]:
    for time in times:
        for start in range(max(time.start - 3, 0), time.start):
            cue = " ".join(token.word for token in tokens[start : time.start])
            if cue.removeprefix("still ").removeprefix("already ") in _CUES:
                yield Span(start, time.end, Category.LASTING, time.meaning)
