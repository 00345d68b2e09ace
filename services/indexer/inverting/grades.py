"""The quality of each match, for literals and for the words that many vertices hold."""

import numpy as np

from ...index.grades import FOLDED, NAME_PART, NEVER, SAYS_NO, SAYS_YES, TEXT, Use
from ...native.jit import Array
from ..linking.facts import Facts
from ..surveying.survey import Survey
from ..work.bulk import as_strings, lists_from_counts, matches, matches_from
from ..work.stored import Columns
from .postings import Entries

# With so many vertices of one grade, a word is searched through a bitmap before they are marked.
FREQUENT_FROM = 2_048
URL, _URL_STARTS = r"^(?:https?://|www\.)", b"hw"
_YES, _YES_STARTS = "(?i)^(?:yes|true|only)$", b"YyTtOo"
_NO, _NO_STARTS = "(?i)^(?:no|false|none)$", b"NnFf"
_LONGEST_YES_OR_NO = 5


def grade_literals(facts: Facts, survey: Survey) -> Array:
    texts, predicates, uses = facts.literal_texts, facts.literal_predicates.items, survey.uses
    grades = np.full(len(texts), TEXT, np.uint8)
    naming = np.flatnonzero(((facts.label_ranks > 0) | (uses & Use.GIVES_KIND > 0))[predicates])
    grades[naming[~matches_from(texts.take(naming), URL, _URL_STARTS)]] = NAME_PART
    grades[survey.is_folded[predicates]] = FOLDED
    short = np.flatnonzero(np.diff(as_strings(texts).offsets) <= _LONGEST_YES_OR_NO)
    short_texts = texts.take(short)
    grades[short[matches_from(short_texts, _YES, _YES_STARTS)]] |= SAYS_YES
    noes = short[matches_from(short_texts, _NO, _NO_STARTS)]
    is_code = survey.holds_codes[predicates[noes]] & matches(texts.take(noes), "^NO$")
    grades[noes[~is_code]] |= SAYS_NO
    # Such as 1, 0 and closed.
    typed = np.flatnonzero(survey.is_boolean[facts.literal_tags] & (grades & (SAYS_YES | SAYS_NO) == 0))
    grades[typed] |= np.where(matches(texts.take(typed), "^1$"), SAYS_YES, SAYS_NO).astype(np.uint8)
    return grades


def split_frequent(postings: Entries, word_count: int) -> dict[str, Columns]:
    """The fields of `Grades` that are about frequent words."""
    grades = postings.grades
    words, usual_grades, exceptions = [], [], [np.empty(0, np.int32)]
    for word in np.flatnonzero(np.diff(postings.offsets[: word_count + 1]) >= FREQUENT_FROM).tolist():
        start, end = postings.offsets[word : word + 2]
        usual = int(np.cumsum(np.bincount(grades[start:end])).searchsorted(FREQUENT_FROM))
        if usual < NEVER:
            words.append(word)
            usual_grades.append(usual)
            exceptions.append((start + np.flatnonzero(grades[start:end] < usual)).astype(np.int32))
    return {
        "frequent_words": np.array(words, np.int32),
        "usual_grades": np.array(usual_grades, np.uint8),
        "exceptions": lists_from_counts(
            np.array(list(map(len, exceptions[1:])), int), np.concatenate(exceptions)
        ),
    }
