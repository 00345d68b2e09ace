"""The words for relations and properties."""

from collections.abc import Iterator

from ...index.grades import KeyRole
from ...model.tree import Kind
from .. import costs
from ..english import everyday, inflection, scales
from ..english.operators import PREPOSITIONS
from ..phrases import Category, Form, Nominal, Relation, Span
from ..schema.predicates import EVERYDAY_STEMS, LIGHT_STEMS, stem_of
from ..schema.sorts import Schema
from ..tokens import Token
from .operators import GRAMMAR_WORDS

_LONGEST_TERM = 4
_DEGREES = {form for each in scales.ADJECTIVES for form in (each.comparative, each.superlative)} | {"other"}


def term_spans(schema: Schema, tokens: list[Token], things: list[Span]) -> Iterator[Span]:
    lexicon = schema.lexicon
    kinds = {(each.start, each.end) for each in things if isinstance(each.meaning.node, Kind)}
    for start, first in enumerate(tokens):
        if first.word in GRAMMAR_WORDS and first.word not in _DEGREES and not lexicon.knows(first.word):
            continue
        for end in range(start + 1 + first.word.isdigit(), min(start + _LONGEST_TERM, len(tokens)) + 1):
            last = tokens[end - 1]
            words = [token.word for token in tokens[start:end]]
            if last.is_excluded or last.is_prefix or (end > start + 1 and last.follows_comma):
                break
            if last.word in PREPOSITIONS or (last.word in GRAMMAR_WORDS and not lexicon.knows(last.word)):
                continue
            typed = " ".join(words)
            # "Number of" and "total" are operators, unless they are part of the name as it stands.
            if last.word in _DEGREES or (first.word in everyday.PADDING and not lexicon.is_name(typed)):
                continue
            senses = lexicon.senses(typed)
            # Who has ordered something is linked to it by an order.
            event = (
                _kind_of_event(schema, typed, tokens[0].word in ("do", "does", "did"))
                if len(words) == 1
                else None
            )
            is_light = len(words) == 1 and (stem_of(typed) in LIGHT_STEMS or event is not None)
            # "Report" means nothing alone, but does with "to".
            if senses or is_light or (len(words) == 1 and stem_of(typed) in EVERYDAY_STEMS):
                relation = Relation(
                    senses,
                    typed,
                    is_light=is_light,
                    event=event,
                    is_participle=inflection.is_participle(first.word) or first.word in everyday.PAST_TENSES,
                    is_kind_too=(start, end) in kinds and not inflection.singulars(last.word),
                    is_superlative=first.word in scales.SUPERLATIVES and not inflection.singulars(last.word),
                    is_plural=bool(inflection.singulars(last.word)),
                )
                is_doubtful = (
                    (start > 0 and first.typed.istitle())
                    or first.word == "total"
                    or ((start, end) in kinds and relation.is_plural)
                )
                yield Span(start, end, Category.TERM, relation, (costs.SECOND_SENSE if is_doubtful else 0.0))


def _kind_of_event(schema: Schema, word: str, may_be_plain: bool) -> Nominal | None:
    nouns = [each for verb in inflection.verbs(word) for each in (verb, f"{verb}ing")] + [word] * may_be_plain
    for noun in nouns:
        if classes := schema.index.names.called(noun, KeyRole.CLASS):
            kind = Kind(tuple(classes), word)
            return Nominal(kind, sort, Form.KIND) if (sort := schema.of_kind(kind)).classes else None
    return None
