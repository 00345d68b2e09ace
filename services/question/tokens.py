"""Splits a question into words, and notes the quotes and minus signs around them."""

import re
from bisect import bisect_left, bisect_right
from typing import NamedTuple

from ..model.spellings import HYPHENS, Spelling, spell

_OPENING, _CLOSING = '"“„«', '"”“»'
_QUOTE = re.compile(f"[{_OPENING}]")
_PIECE = re.compile(
    rf"(?P<minus>-)?(?:[{_OPENING}](?P<quoted>[^{_CLOSING}]*)(?P<closed>[{_CLOSING}])?|(?P<bare>\S+))"
)
# Apostrophes and marks stay inside a word.
_BREAK = re.compile(rf"[{HYPHENS}\s_.,;:!?/\\()\[\]{{}}<>&+=|~^*\"“”„«»–—、。，]+")


class Token(NamedTuple):
    typed: str
    # In the plain spelling.
    word: str
    # Tokens of one piece stood between the same spaces, or in the same quotes.
    piece: int = 0
    is_quoted: bool = False
    is_excluded: bool = False
    follows_hyphen: bool = False
    follows_comma: bool = False
    is_prefix: bool = False
    # Where it stands in the text.
    start: int = 0
    end: int = 0

    @property
    def is_literal(self) -> bool:
        """Whether it is to be looked up as it stands, and is no word of the grammar."""
        return self.is_quoted or self.is_excluded or self.is_prefix

    @property
    def is_possessive(self) -> bool:
        return self.typed.endswith(("'s", "’s")) and len(self.typed) > 2

    @property
    def spellings(self) -> list[str]:
        if self.typed.isascii() or " " in (written_out := spell(self.typed, Spelling.WRITTEN_OUT)):
            return [self.word]
        return list(dict.fromkeys([self.word, written_out]))


def split_tokens(text: str) -> tuple[list[Token], bool]:
    """The tokens, and whether a quote was left open. Such a quote runs to the end of the text."""
    tokens, is_unclosed, gap = list[Token](), False, ""
    for number, piece in enumerate(_PIECE.finditer(text)):
        if (plain := piece[0]).isalnum() and plain.isascii() and not gap:
            tokens.append(Token(plain, plain.lower(), number, start=piece.start(), end=piece.end()))
            continue
        is_quoted = piece["quoted"] is not None
        is_unclosed |= is_quoted and not piece["closed"]
        content = piece["quoted"] if is_quoted else piece["bare"]
        gaps = [*_BREAK.findall(content), ""]
        start = piece.start("quoted" if is_quoted else "bare")
        for typed, next_gap in zip(_BREAK.split(content), gaps, strict=True):
            # A minus before a digit is a sign.
            is_excluded = bool(piece["minus"]) and not content[:1].isdigit()
            for word in (words := spell(typed).split()):
                tokens.append(
                    Token(
                        typed if len(words) == 1 else word,
                        word,
                        number,
                        is_quoted,
                        is_excluded,
                        follows_hyphen=gap in tuple(HYPHENS),
                        follows_comma="," in gap,
                        is_prefix=next_gap.startswith("*"),
                        start=start,
                        end=start + len(typed),
                    )
                )
            start += len(typed) + len(next_gap)
            gap = next_gap if typed else gap + next_gap
    return tokens, is_unclosed


def as_typed(tokens: list[Token]) -> str:
    joined = "".join(
        ("-" if each.follows_hyphen else " ") + each.typed + "*" * each.is_prefix for each in tokens
    )
    return joined[1:]


def outside_quotes(text: str) -> str:
    """The text with what is quoted blanked out, so that no cue is found there."""
    if not _QUOTE.search(text):
        return text
    return _PIECE.sub(lambda piece: piece[0] if piece["quoted"] is None else "\0" * len(piece[0]), text)


def tokens_within(tokens: list[Token], start: int, end: int) -> tuple[int, int]:
    """The first that lies at least partly in this stretch of the text, and the one after the last."""
    first = bisect_right(tokens, start, key=lambda token: token.end)
    return first, bisect_left(tokens, end, first, key=lambda token: token.start)
