"""Knows whether a sentence is still saying what it asks for, or has gone on to its conditions."""

from .cursor import Cursor
from .layout import Table
from .parts import Connective, Logic, Mention, Term


class Focus:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        # Until a condition begins, the nouns of a sentence are what it asks for.
        self.is_asking = True
        # The next noun is the first of what is asked for, or follows a comma or "and" in that list.
        self.may_show = True

    def start_asking(self) -> None:
        self.is_asking = self.may_show = True

    def stop_asking(self) -> None:
        self.is_asking = self.may_show = False

    def show(self, item: Term | Table) -> None:
        self.cursor.parts.shown.append(item)
        self.may_show = False
        stated = self.cursor.parts.stated
        # That "and" joined what is shown, and no conditions.
        last = next((part for part in reversed(stated) if not isinstance(part, Mention)), None)
        if isinstance(last, Connective) and last.logic is Logic.AND:
            stated.remove(last)

    def has_subject(self) -> bool:
        return bool(self.cursor.parts.shown or self.cursor.parts.shows_every_column)

    def owns_next(self) -> bool:
        """In "the towns' areas" the table is only an owner, but in "towns founded in 1900" the subject."""
        cursor = self.cursor
        word = cursor.tokens[cursor.pieces[cursor.position].start].word
        return (
            not word.endswith(("ed", "ing"))
            or cursor.tokens[cursor.pieces[cursor.position].start - 1].is_possessive
        )

    def follows(self, *words: str) -> bool:
        before = self.cursor.peek(-2)
        return before is not None and self.cursor.words_of(before) in words
