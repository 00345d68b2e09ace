"""The words for things: names, kinds, whole values, and words of any text."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ...index.grades import KeyRole
from ...index.postings import owners_of
from ...model.tree import Everything, Kind, Related, Route, Step, Things, Worded
from ...native.arrays import distinct, gather_rows
from ...native.jit import Array
from ...retriever.matches.sources import Holding, Named
from ...retriever.sets.kinds import classes_of
from ..english import everyday, inflection, operators
from ..english.ordinary import ORDINARY
from ..matcher.meanings import Meaning, key_meaning, longest_known_run
from ..matcher.tables import names_every_row
from ..matcher.values import Holders, holders_of, values_among
from ..matcher.words import Words
from ..phrases import Category, Form, Nominal, Span
from ..schema.predicates import EVERYDAY_STEMS, stem_of
from ..schema.sorts import Schema, Sort
from ..tokens import Token, as_typed
from .operators import GRAMMAR_WORDS

_LONGEST_RUN, _NAMESAKES_COMPARED, _GROUPS_KEPT, _EDGES_SAMPLED = 12, 40, 4, 2_000
# A bare name also stands for the namesakes of its kind that are this prominent beside the first.
_PEER_SHARE, _UNTYPED_PEER_SHARE = 0.1, 0.9
_FORM_COST, _ALIAS_COST, _SYNONYM_COST, _OBSCURITY_COST = 0.7, 0.25, 0.4, 0.3
_GRAMMAR_WORD_COST, _COMMON_WORD_COST, _PARTIAL_COST, _WORD_COST, _UNKNOWN_COST = 3.0, 1.5, 1.6, 1.9, 4.0
_VALUE_COST, _ROLE_COST, _VAGUE_COST = 0.15, 0.25, 0.25
_LONGEST_KIND = 3
_NEARLY_ALL = 0.95

_OTHER_KINDS = defaultdict[str, list[str]](list)
for _line in everyday.KINDS:
    for _word in _line:
        _OTHER_KINDS[_word] += [each for each in _line if each != _word]

Found = tuple[Nominal, float]


class ThingTagger:
    def __init__(self, schema: Schema, words: Words, tokens: list[Token]) -> None:
        self._schema, self._index, self._words, self._tokens = schema, schema.index, words, tokens
        self._has_capitals = any(
            not token.typed.islower() for token in tokens[1:] if token.typed[0].isalpha()
        )

    def spans(self) -> Iterator[Span]:
        tokens = self._tokens
        for start in range(len(tokens)):
            known, holders = longest_known_run(self._index, tokens[start : start + _LONGEST_RUN]), None
            may_be_held = True
            for end in range(start + 1, min(start + _LONGEST_RUN, len(tokens)) + 1):
                run = tokens[start:end]
                if run[-1].is_excluded or run[-1].is_prefix:
                    break
                if may_be_held and (len(run) > 1 or not self._is_grammar(start, end)):
                    may_be_held = (holders := holders_of(self._index, run)) is not None
                if self._respects_quotes(start, end):
                    found = self._meanings(start, end, len(run) <= known, holders)
                    yield from (Span(start, end, Category.SET, *each) for each in found)
                if not may_be_held and len(run) > max(known, 3):
                    break

    def _respects_quotes(self, start: int, end: int) -> bool:
        tokens = self._tokens
        cuts = (each for each in (start, end) if 0 < each < len(tokens))
        return not any(
            tokens[each].is_quoted and tokens[each].piece == tokens[each - 1].piece for each in cuts
        )

    def _is_capitalised(self, position: int) -> bool:
        token = self._tokens[position]
        return token.is_quoted or (token.typed[0].isupper() and (position > 0 or not token.typed.isascii()))

    def _is_opening(self, position: int) -> bool:
        """Whether a "who" there asks, rather than starts a clause about a noun before it."""
        before = self._tokens[position - 1].word
        return position == 0 or before in GRAMMAR_WORDS - {"those"} or before in operators.COMMANDS

    def _is_grammar(self, start: int, end: int) -> bool:
        return all(
            self._tokens[each].word in GRAMMAR_WORDS and not self._is_capitalised(each)
            for each in range(start, end)
        )

    def _meanings(self, start: int, end: int, may_be_key: bool, holders: Holders | None) -> list[Found]:
        run, index = self._tokens[start:end], self._index
        key, typed, is_grammar = (
            " ".join(each.word for each in run),
            as_typed(run),
            self._is_grammar(start, end),
        )
        is_plural = bool(inflection.singulars(run[-1].word))
        if len(run) == 1 and not is_grammar:
            meaning = self._words.meaning(run[0])
        else:
            meaning = (
                key_meaning(index, run)
                if may_be_key and (len(run) > 1 or key in everyday.OTHER_NAMES)
                else Meaning()
            )
        is_edged = any(self._is_grammar(each, each + 1) for each in (start, end - 1))
        found = (
            []
            if is_grammar
            else [
                *self._kinds(
                    meaning, key, typed, is_plural, start > 0 and self._tokens[start - 1].word in ("a", "an")
                )
            ]
            if len(run) <= _LONGEST_KIND or may_be_key
            else []
        )
        if holders and not is_grammar:
            # In a graph, a name that is also some literal is more likely the name.
            doubt = _COMMON_WORD_COST * is_edged + _ALIAS_COST * (
                meaning.is_name and not self._schema.is_table
            )
            found += self._values(holders, run, typed, is_plural, doubt)
        if len(run) == 1 and not is_grammar and names_every_row(index, run[0], meaning):
            found.append((Nominal(Everything(typed), self._schema.everything, Form.KIND, is_plural), 0.0))
        is_common = bool(found and found[0][0].form is Form.KIND) or (
            len(run) == 1 and self._is_common(run[0])
        )
        doubt = _COMMON_WORD_COST * (is_common and not self._is_capitalised(start))
        doubt += (
            _GRAMMAR_WORD_COST * (is_grammar and key not in everyday.OTHER_NAMES) + _SYNONYM_COST * is_edged
        )
        found += [
            (each, cost + doubt + self._misnaming_cost(each, run))
            for each, cost in self._names(meaning, run, key, typed)
        ]
        if holders and not is_edged and not any(cost < _FORM_COST for _, cost in found):
            found += self._partial_names(holders, typed, doubt)
        if len(run) == 1 and not is_grammar:
            # An unknown word before another may be an adjective, which a reading can do without.
            ends_phrase = (
                end == len(self._tokens)
                or self._is_grammar(end, end + 1)
                or is_plural
                or self._is_capitalised(start)
            )
            found += self._as_word(meaning, typed, is_plural, is_unknown=ends_phrase and not found)
        if key in operators.PEOPLE + operators.THINGS and (
            key not in operators.RELATIVES + operators.WHICH or self._is_opening(start)
        ):
            found.append(
                (
                    Nominal(
                        Everything(typed),
                        self._schema.everything,
                        Form.VAGUE,
                        is_plural or key in GRAMMAR_WORDS,
                    ),
                    _VAGUE_COST,
                )
            )
        return found

    def _misnaming_cost(self, name: Nominal, run: list[Token]) -> float:
        """What is called a river and is none, such as a town, is less likely meant than the river."""
        said = self._entries(run[-1].word, KeyRole.CLASS) if len(run) > 1 and not name.sort.is_untyped else []
        sort = self._schema.of_kind(Kind(tuple(said))) if said else None
        return _SYNONYM_COST * bool(sort and sort.classes and not sort.overlaps(name.sort))

    def _is_common(self, token: Token) -> bool:
        """Whether a thing of this name is likely an accident, as a village called Border is."""
        is_term = any(sense.cost < _SYNONYM_COST for sense in self._schema.lexicon.senses(token.word))
        is_ordinary = not ORDINARY.isdisjoint([token.word, *inflection.singulars(token.word)])
        return is_term or (is_ordinary and self._has_capitals) or token.word.isdigit()

    def _kinds(
        self, meaning: Meaning, key: str, typed: str, is_plural: bool, is_indefinite: bool
    ) -> Iterator[Found]:
        least = min((cost for _, cost in meaning.classes), default=0)
        classes, cost = (
            {each for own, cost in meaning.classes if cost == least for each in own},
            _FORM_COST * least,
        )
        if not classes or least > 1:
            singulars = (key, *inflection.singulars(key))
            others = [other for each in singulars for other in _OTHER_KINDS.get(each, ())]
            if numbered := {each for singular in singulars for each in self._numbered_classes(singular)}:
                classes, cost = numbered, 0.0
            elif similar := {
                each
                for other in others
                for each in self._entries(other, KeyRole.CLASS) or self._numbered_classes(other)
            }:
                classes, cost = similar, _SYNONYM_COST
        # "People" is as good as "who", which loses none that the data has failed to call a person.
        cost += _FORM_COST * (key in operators.PEOPLE)
        sort = self._schema.of_kind(kind := Kind(tuple(sorted(classes)), typed)) if classes else None
        size = classes_of(self._index, kind).size if classes else 0
        if size and sort:
            sort = sort if sort.classes else self._sort_of_linked(np.array(kind.classes))
            yield Nominal(kind, sort, Form.KIND, is_plural), cost
        # A composer is whatever links to "composer" in the usual way.
        keys = [key, *inflection.singulars(key)]
        named = (each for one in keys[1:] for each in self._entries(one, KeyRole.NAME))
        things = classes or set(named) or {each for each in self._entries(key, KeyRole.NAME) if is_indefinite}
        if things and (role := self._role(sorted(things), size, typed, is_plural)):
            yield role, cost + _ROLE_COST

    def _numbered_classes(self, key: str) -> list[int]:
        """A class may be named after one sense of a word, by its number: `County108546183`."""
        keys = self._index.names.keys
        rows = range(keys.starting_with(f"{key}0").start, keys.starting_with(f"{key}9").stop)[
            :_NAMESAKES_COMPARED
        ]
        numbered = (
            text for text in map(keys.text, rows) if text[len(key) :].isdigit() and len(text) > len(key) + 4
        )
        return [each for text in numbered for each in self._entries(text, KeyRole.CLASS)]

    def _entries(self, key: str, wanted: KeyRole) -> list[int]:
        runs = self._index.names.look_up(key)[0]
        return [
            each
            for role, start, end in runs
            if role is wanted
            for each in self._index.ask.names.vertices[start:end].tolist()
        ]

    def _vertices(self, name: Named) -> Array:
        vertices: Array = self._index.ask.names.vertices[name.entries.start : name.entries.end]
        return vertices

    def _incoming(self, vertices: Array) -> Array:
        edges = gather_rows(self._index.catalog.incoming.offsets, vertices)[0]
        return edges[:: 1 + len(edges) // _EDGES_SAMPLED]

    def _sort_of_linked(self, vertices: Array) -> Sort:
        return self._schema.of_things(self._index.catalog.incoming.neighbours[self._incoming(vertices)])

    def _role(self, things: list[int], members: int, typed: str, is_plural: bool) -> Nominal | None:
        """Those with the role link to it themselves if it is a common noun, or else by way of a helper."""
        schema, things = self._schema, things[:_NAMESAKES_COMPARED]
        if not (usual := self._usual_link(np.array(things, np.int64), members)):
            return None
        route: Route = (usual[0],)
        sort = schema.of_things(usual[1])
        if sort.is_helper and (further := self._usual_link(usual[1][:_NAMESAKES_COMPARED], 0)):
            route, sort = (further[0], *route), schema.of_things(further[1])
        elif not (things := [each for each in things if self._index.labels.of(each)[:1].islower()]):
            return None
        return Nominal(
            Related((route,), Things(tuple(things), typed)), schema.sort(sort.classes), Form.KIND, is_plural
        )

    def _usual_link(self, vertices: Array, at_least: int) -> tuple[Step, Array] | None:
        """The one by which most things point to these, and some of those things."""
        incoming = self._index.catalog.incoming
        if not len(edges := self._incoming(vertices)):
            return None
        predicates = incoming.predicates[edges]
        predicate = int((counts := np.bincount(predicates)).argmax())
        if self._schema.lexicon.is_about_kinds(predicate) or counts[predicate] <= min(
            at_least, len(edges) // 2
        ):
            return None
        return Step(predicate), incoming.neighbours[edges[predicates == predicate]]

    def _values(
        self, holders: Holders, run: list[Token], typed: str, is_plural: bool, doubt: float
    ) -> Iterator[Found]:
        for value in values_among(self._index, holders, typed):
            sort = self._schema.of_things(value.examples)
            form = Form.KIND if value.node.is_kind else Form.VALUE
            count = self._schema.literal_counts[value.node.predicates[0]]
            nominal = Nominal(
                value.node,
                sort,
                form,
                is_plural and value.is_inflected,
                is_usual=value.holder_count >= _NEARLY_ALL * count > 20,
            )
            yield (
                nominal,
                doubt
                + (form is Form.VALUE) * (_VALUE_COST + 0.3 / value.holder_count)
                + _FORM_COST * run[0].word.isdigit(),
            )

    def _names(self, meaning: Meaning, run: list[Token], key: str, typed: str) -> Iterator[Found]:
        if run[-1].is_possessive:
            meaning = key_meaning(
                self._index, [*run[:-1], run[-1]._replace(word=run[-1].word[:-1], typed=run[-1].typed[:-2])]
            )
        named = [
            (each, _FORM_COST * each.cost)
            for each in meaning.sources
            if isinstance(each, Named) and each.is_name
        ]
        named += self._called(each for each in everyday.OTHER_NAMES.get(key, ()) if each != key)
        yield from self._grouped(self._holders(named), typed)
        for place, cost in islice(
            self._grouped(self._holders(self._called(everyday.places_described_as(key))), typed), 1
        ):
            yield place._replace(is_adjective=True, namesakes=None), cost

    def _called(self, keys: Iterable[str]) -> list[tuple[Named, float]]:
        runs = ((key, run) for key in keys for run in self._index.names.look_up(key)[0])
        return [(Named(key, run, 0), 0.1) for key, run in runs if run.role <= KeyRole.OTHER_NAME]

    def _holders(self, named: list[tuple[Named, float]]) -> list[tuple[Array, float]]:
        return [
            (self._vertices(each), cost + _ALIAS_COST * (each.entries.role is KeyRole.OTHER_NAME))
            for each, cost in named
        ]

    def _partial_names(self, holders: Holders, typed: str, doubt: float) -> Iterator[Found]:
        catalog = self._index.catalog
        rows = holders.rows[catalog.label_ranks[catalog.literals.predicates[holders.rows]] > 0]
        return self._grouped(
            [(distinct(owners_of(catalog.literals, rows)), _PARTIAL_COST + doubt)], typed, is_partial=True
        )

    def _grouped(
        self, named: list[tuple[Array, float]], typed: str, is_partial: bool = False
    ) -> Iterator[Found]:
        """Namesakes of one kind are one meaning. A meaning costs more as it is less well known."""
        index, schema = self._index, self._schema
        prominence, links = index.ask.names.prominence.data, index.ask.links.offsets.data
        costs: dict[int, float] = {}
        for vertices, cost in sorted(named, key=lambda each: -each[1]):
            if len(vertices) > _NAMESAKES_COMPARED:
                vertices = vertices[
                    np.argsort(-index.ask.names.prominence[vertices], kind="stable")[:_NAMESAKES_COMPARED]
                ]
            costs |= dict.fromkeys(vertices.tolist(), cost)
        groups = defaultdict[tuple[int, float], list[int]](list)
        for vertex in sorted(costs, key=lambda each: (-prominence[each], each)):
            groups[schema.best_class(vertex), costs[vertex]].append(vertex)
        fame = {
            key: 1 + links[first + 1] - links[first] + math.sqrt(prominence[first]) / 50
            for key, (first, *_) in groups.items()
        }
        total = {
            key: key[1] + _OBSCURITY_COST * math.log10(max(fame.values()) / own) for key, own in fame.items()
        }
        is_cut = any(len(vertices) > _NAMESAKES_COMPARED for vertices, _ in named)
        for key in sorted(total, key=total.__getitem__)[:_GROUPS_KEPT]:
            members = groups[key]
            share = (
                math.inf if is_partial else _UNTYPED_PEER_SHARE if key[0] == schema.untyped else _PEER_SHARE
            )
            peers = members[:1] + [
                each for each in members[1:] if prominence[each] >= share * prominence[members[0]]
            ]
            everyone = (
                distinct(np.concatenate([each for each, _ in named])).tolist() if is_cut else sorted(members)
            )
            node, namesakes = Things(tuple(sorted(peers)), typed), Things(tuple(everyone), typed)
            yield Nominal(node, schema.of_things(node.vertices), Form.NAME, namesakes=namesakes), total[key]

    def _as_word(self, meaning: Meaning, typed: str, is_plural: bool, *, is_unknown: bool) -> Iterable[Found]:
        offsets = self._index.catalog.literals.by_word.offsets.data
        holdings = (each for each in meaning.sources if isinstance(each, Holding) and each.cost <= 1)
        if words := tuple(
            word for each in holdings for word in each.words if offsets[word] < offsets[word + 1]
        ):
            return [
                (Nominal(Worded(words, typed), self._schema.everything, Form.WORD, is_plural), _WORD_COST)
            ]
        if is_unknown and not meaning.sources and stem_of(typed.lower()) not in EVERYDAY_STEMS:
            return [
                (Nominal(Things((), typed), self._schema.everything, Form.UNKNOWN, is_plural), _UNKNOWN_COST)
            ]
        return ()
