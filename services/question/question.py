"""Reads a request's text and flags: as trees if the grammar can, and otherwise as loose words."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from ..index.index import Index
from ..model.deadline import Deadline
from ..model.errors import InvalidRequest
from ..model.formulas import Open
from ..model.lazy import lazy
from ..model.requests import AskRequest
from ..model.tree import InUse, Node
from ..retriever.matches.sources import Named
from .audit import Demand, unmet_demands
from .english import cues as en
from .english import inflection, maps, operators
from .flags import flag_conditions
from .loose.parts import PartReader, Parts, QuestionPart
from .loose.reading import Loose, quote_names, read_loosely, words_left
from .matcher.centres import centre_called
from .matcher.gazetteer import find_place, place_called
from .matcher.map_words import MapWords
from .matcher.respelling import is_held, respell
from .matcher.tables import names_every_row
from .matcher.words import Words
from .schema.predicates import EVERYDAY_STEMS, LIGHT_STEMS, stem_of
from .schema.sorts import Schema
from .spans.hours import HoursSpan, find_hours
from .spans.lasting import may_say_lasting
from .spans.operators import GRAMMAR_WORDS, is_decisive, runs_of
from .spans.places import Location, LocationFinder, Where, distances_in, nearness_cues, point_in
from .spans.recent import find_recent_times
from .spans.times import TimeSpan, When, exclude_each_other, find_times, is_surely_a_time, one_time
from .tokens import Token, as_typed, split_tokens, tokens_within
from .withdrawn import asks_for_deprecated, not_deprecated


@dataclass
class Question:
    """Whatever is found in the text is only a candidate, until a reading takes it up."""

    index: Index
    request: AskRequest
    words: Words
    tokens: list[Token]
    # The same, with the words quoted that only look like cues.
    loose_tokens: list[Token]
    times: list[TimeSpan]
    location: Location
    # What the flags ask of every result.
    conditions: list[Node]
    # The words that were put as the data spells them. `request` has the new text.
    respelled: dict[str, str]
    notes: list[str] = field(default_factory=list)
    hours: list[HoursSpan] = field(default_factory=list)

    @lazy
    def where(self) -> Where:
        """A flag overrides what the text says."""
        request = self.request
        where = self.location.where
        if isinstance(name := request.near, str):
            is_place = place_called(self.index, name, is_loose=False) is not None
            centre = None if is_place else centre_called(self.index, name, self.words.deadline)
            near = centre.point if centre else find_place(self.index, name, self.words.deadline)
            where = where._replace(near=near, correction=None, label=centre.label if centre else "")
        elif isinstance(request.near, tuple):
            where = where._replace(near=request.near, correction=None, label="")
        return where._replace(within_km=request.within_km or where.within_km)

    @lazy
    def in_use(self) -> list[Node]:
        """The conditions that leave out what is closed or deprecated, unless that is asked for."""
        closed = self.index.once(MapWords).closed
        is_asked = any(token.word in maps.ASKS_FOR_CLOSED for token in self.tokens)
        found = [InUse(closed) if closed and not is_asked else None, self.not_deprecated]
        return [each for each in found if each]

    @lazy
    def not_deprecated(self) -> InUse | None:
        return None if asks_for_deprecated(self.tokens) else not_deprecated(self.index)

    @property
    def opening_times(self) -> list[Open]:
        return [node for each in self.hours for node in each.nodes]

    @lazy
    def has_tags(self) -> bool:
        """Whether some of it is an everyday word for a tag of the data."""
        words = self.index.once(MapWords)
        left = self._words_left
        runs = (left[start:end] for start, end, _ in runs_of(left))
        return words.has_words and any((found := words.meaning(run)) and found.is_used for run in runs)

    @lazy
    def when(self) -> When | None:
        if self.request.interval:
            return When(self.request.interval, is_range=self.request.at is None)
        return one_time(self.times)[0]

    def typed(self, stretches: list[tuple[int, int]]) -> str:
        return " ".join(" ".join(self.request.query[start:end].split()) for start, end in sorted(stretches))

    @lazy
    def time_stretches(self) -> list[tuple[int, int]]:
        return [(each.start, each.end) for each in one_time(self.times)[1]]

    @lazy
    def _words_left(self) -> list[Token]:
        taken = [*self.time_stretches, *self.location.stretches, *(each[:2] for each in self.hours)]
        return words_left(self.loose_tokens, taken, self.location)

    @lazy
    def _parts(self) -> Parts:
        return PartReader(self.words).read(self._words_left)

    @lazy
    def is_bare(self) -> bool:
        """Whether it is only keywords, beside a place and a time."""
        return not self.location.error and all(
            each.word not in GRAMMAR_WORDS or each.is_literal for each in self._words_left
        )

    @lazy
    def is_worth_parsing(self) -> bool:
        if not self.tokens or any(each.is_prefix or each.is_excluded for each in self.tokens):
            return False
        return (
            not self.is_bare
            or self.has_tags
            or bool(self.hours)
            or bool(
                self.location.extreme
                or self.location.others
                or self.location.links
                or self.location.where.beyond_km
            )
            or any(token.word in ("far", "distance") for token in self.tokens)
            or self._may_have_structure()
            or bool(self.times and may_say_lasting(self.tokens))
            or any(sign in self.request.query for sign in "<=>")
        )

    @lazy
    def opening(self) -> Token | None:
        """The first word that opens a question or a clause."""
        openings = (
            each for each in self.loose_tokens if each.word in operators.OPENINGS and not each.is_literal
        )
        return next(
            (
                each
                for each in openings
                if each is self.loose_tokens[0] or each.word in operators.CLAUSE_OPENINGS
            ),
            None,
        )

    @lazy
    def has_relation(self) -> bool:
        """Whether a word looks like one: "born", "players", "Ann's"."""
        return any(
            token.is_possessive
            or inflection.is_participle(token.word)
            or (inflection.singulars(token.word) and stem_of(token.word) in EVERYDAY_STEMS)
            for token in self._words_left
        )

    def _may_have_structure(self) -> bool:
        """Whether bare keywords are all known, and one is a kind or a relation. Most skip the parser."""
        meanings = [
            part.meaning
            for part in self._parts.parts
            if not names_every_row(self.index, part.tokens[0], part.meaning)
        ]
        ranks = self.index.predicates.label_ranks
        # A result shows its name unasked.
        if any(each.predicates and all(ranks[one.predicate] for one in each.predicates) for each in meanings):
            return self.has_relation
        has_head = any(each.kinds or each.predicates for each in meanings) or any(
            names_every_row(self.index, each, self.words.meaning(each)) for each in self._words_left
        )
        return self.has_relation or (has_head and all(each.is_whole for each in meanings))

    def check_times(self, *, may_be_either: bool) -> None:
        if not self.request.interval and exclude_each_other(self.times):
            joint = self.request.query[self.times[0].end : self.times[1].start].lower().split()
            if not (may_be_either and "or" in joint):
                raise InvalidRequest(
                    "query: no day lies within both times; write `between 1900 and 1950`", "query"
                )

    def loose(self) -> Loose:
        self.check_times(may_be_either=False)
        if self.location.error:
            raise self.location.error
        if self.where.beyond_km:
            message = "query: a least distance needs a kind of thing, as in “towns more than 5 km from Linz”"
            raise InvalidRequest(message, "query")
        when = self.when
        has_dates = self.index.dates.count > 0
        if when and not has_dates:
            if not self._parts.parts:
                raise InvalidRequest(
                    "query: this index has no dates; ask for words, or rebuild with --date", "query"
                )
            when = None
            self.notes.append("This index has no dates, so the time was left out.")
        loose = read_loosely(self.index, self.request, self._parts, self.where, when)
        if self.tokens and not (
            loose.parts or loose.excluded or when or self.location.stretches or self.hours
        ):
            self.notes.append("Every word was a stop word, so these are just the nearest places.")
        return loose

    def kind_not_known(self, loose: Loose) -> list[Token]:
        """The noun that is no kind of the data. "Beaches in Togo" wants a kind, and not Long Beach."""
        if not loose.parts or loose.leading:
            return []
        first, *others = loose.parts
        is_placed = bool(others[0].preposition) if others else loose.where.near is not None
        is_known = first.meaning.kinds or first.meaning.predicates or first.meaning.is_category
        is_noun = (
            inflection.singulars(first.tokens[0].word)
            and first.text[1:].islower()
            and not (
                first.tokens[0].is_literal
                or any(isinstance(each, Named) and not each.cost for each in first.meaning.sources)
            )
        )
        return first.tokens if is_placed and is_noun and len(first.tokens) == 1 and not is_known else []

    def _unmet_by(self, loose: Loose) -> list[tuple[int, int]]:
        """Loose words can only leave things out, and "is not" says more than that."""
        left = {token.start for token in self._words_left}
        in_phrases = {token.start for part in loose.parts if len(part.tokens) > 1 for token in part.tokens}
        own = {
            position
            for position, token in enumerate(self.loose_tokens)
            if token.is_literal
            or token.start not in left
            or token.start in in_phrases
            or (position and token.typed[0].isupper())
            or (self.words.meaning(token).is_whole and token.word not in GRAMMAR_WORDS)
        }
        words = [token.word for token in self.tokens]
        is_predicate = any(word in en.BEING and after == en.NOT for word, after in pairwise(words))
        met = {Demand.THINGS, Demand.NEGATION} if loose.excluded and not is_predicate else {Demand.THINGS}
        return unmet_demands(self.tokens, own, met) if len(self.tokens) > 1 else []

    def beyond_loose_words(self, loose: Loose) -> list[str]:
        """The words that ask for more than a loose reading can give."""
        alone = [part.tokens[0] for part in loose.parts if len(part.tokens) == 1]
        alone += [
            token
            for token in self._words_left
            if token.typed in loose.ignored and token.word not in en.EXCLUDING
        ]
        opening = self.opening if len(loose.parts) > 1 else None
        found = [
            token
            for token in alone
            if (is_decisive(token) or token.word in operators.OR or token == opening)
            and (token.typed.islower() or token is self.tokens[0])
            and len(self.tokens) > 1
        ]
        found += self.kind_not_known(loose) if self.index.classes.count else []
        # The parser found no such relation or property of that thing.
        pairs = pairwise(loose.parts)
        found += [
            one.tokens[0]
            for one, other in pairs
            if other.preposition and _is_relation(self.index, one, other.preposition)
        ]
        found = [token for token in self.tokens if any(token.start == own.start for own in found)]
        unmet = [
            as_typed(self.tokens[start:end])
            for start, end in self._unmet_by(loose)
            if self.tokens[start] not in found
        ]
        places = [self.typed([each]) for each in self.location.others if self.request.near is None]
        return [token.typed for token in sorted(found, key=lambda token: token.start)] + unmet + places


def read_question(index: Index, request: AskRequest, deadline: Deadline) -> Question:
    text = request.query
    has_dates = index.dates.count > 0
    if request.interval and not has_dates:
        flag = "at" if request.at is not None else "during"
        raise InvalidRequest(
            f"{flag}: this index has no dates; leave it out, or rebuild with --date PREDICATE", flag
        )
    words = Words(index, deadline)
    if point := point_in(text):
        changes = dict[str, str]()
        taken = [(point.start, point.end)]
    else:
        text, changes, taken = respell(words, text)
    if changes:
        request = replace(request, query=text)
    hours = find_hours(index, text, request.now)
    timeless = _blanked(text, [each[:2] for each in hours])
    (tokens, is_unclosed), undated = split_tokens(text), _blanked(timeless, taken + distances_in(timeless))
    times = find_times(undated) if has_dates or is_surely_a_time(undated) else []
    if has_dates:
        times = sorted(times + find_recent_times(index, undated, request.now))
    loose_tokens = quote_names(
        words,
        tokens,
        [(each.start, each.end) for each in times] + [each[:2] for each in hours] + nearness_cues(text),
    )
    for first, last in (tokens_within(tokens, *each) for each in ([] if point else taken)):
        # A whole address is one phrase, so that its number is not found in some other cell.
        if tokens[first].word[0].isdigit() and is_held(index, as_typed(run := loose_tokens[first:last])):
            quoted = [each._replace(is_quoted=True, piece=len(text) + first) for each in run]
            loose_tokens = [*loose_tokens[:first], *quoted, *loose_tokens[last:]]
    in_names = [(token.start, token.end) for token in loose_tokens if token.piece < 0]
    times = [each for each in times if not any(each.start <= start < each.end for start, _ in in_names)]
    unclaimed = _blanked(timeless, [(each.start, each.end) for each in times] + in_names)
    location = LocationFinder(
        index, unclaimed, point, deadline, is_overridden=request.near is not None
    ).find()
    question = Question(
        index, request, words, tokens, loose_tokens, times, location, flag_conditions(index, request), changes
    )
    question.hours = hours
    if request.near is not None and location.where.near is not None:
        question.notes.append(
            f"The location that was passed replaces the one in “{question.typed(location.stretches[:1])}”."
        )
    if is_unclosed:
        question.notes.append("A quote was not closed, so it was taken to run to the end.")
    return question


def _blanked(text: str, stretches: list[tuple[int, int]]) -> str:
    for start, end in stretches:
        text = text[:start] + " " * (end - start) + text[end:]
    return text


def _is_relation(index: Index, part: QuestionPart, preposition: str) -> bool:
    word = part.tokens[0].word
    is_verb = (
        inflection.is_participle(word)
        and stem_of(word) in EVERYDAY_STEMS - LIGHT_STEMS
        and not part.meaning.is_name
    )
    is_noun = preposition == "of" and not (part.meaning.kinds or part.meaning.is_name)
    return is_verb or (is_noun and bool(part.meaning.predicates or index.once(Schema).lexicon.senses(word)))
