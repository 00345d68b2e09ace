"""Says where the data lacks what a question compares by, asks for or denies. The answer hides that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model import tree as t
from ...native.jit import Array
from ...question.matcher.map_words import MapWords
from ...question.wording import Wording
from ...retriever.inference.implications import literal_predicates
from ...retriever.sets.evaluation import Evaluation
from ...retriever.sets.measures import measure

# Up to so many things, their own literals are fewer than all those of a predicate.
_FEW = 1_000


class Gap(NamedTuple):
    note: str
    # The word for what no thing has or is. The question then meant something else, or cannot be answered.
    wholly_lacking: str = ""


def gaps_in(
    run: Evaluation, tree: t.Tree, members: Array, wording: Wording, *, says_being: bool
) -> list[Gap]:
    """`says_being` is for a question that has "that are" in it, or the like."""
    gaps = []
    conditions = t.conditions_of(tree.things)
    if isinstance(top := tree.things, t.Top) and isinstance(top.measure, t.Property):
        gaps += _unmeasured(run, top.measure, top.among, wording)
    elif not len(members):
        for each in conditions:
            if isinstance(each, t.Compared) and isinstance(each.measure, t.Property):
                others = t.all_of(*(other for other in conditions if other is not each))
                gaps += [gap for gap in _unmeasured(run, each.measure, others, wording) if gap.wholly_lacking]
    if len(members) and tree.want is t.Want.THINGS:
        gaps += [gap for asked in tree.asked for gap in _not_given(run, asked, members, wording)]
    if run.index.once(MapWords).is_map:
        gaps += [] if len(members) or says_being else _kinds_apart(run, conditions)
        for each in conditions:
            gaps += _untagged(run, each.part, members, wording) if isinstance(each, t.Not) else []
    # Counts that met the work limit would be too low.
    return gaps if run.is_exact else []


def _these(count: int) -> str:
    return "it" if count == 1 else f"any of these {count:,}"


def _not_given(run: Evaluation, asked: t.Property, members: Array, wording: Wording) -> list[Gap]:
    is_own = all(each.predicate >= 0 and not each.route for each in asked.literals)
    if not is_own or _count_having(run, {each.predicate for each in asked.literals}, members):
        return []
    return [Gap(f"The data gives no {wording.measure(asked)} for {_these(len(members))}.")]


def _count_having(run: Evaluation, predicates: set[int], vertices: Array) -> int:
    """With any value, even a no."""
    literals = run.index.literals
    wanted = [each for predicate in predicates for each in literal_predicates(run.index, predicate)]
    if len(vertices) > _FEW:
        return int(np.count_nonzero(np.isin(vertices, literals.owners(literals.under(np.array(wanted))))))
    rows = literals.of_all(vertices)[0]
    return len(np.unique(literals.owners(rows[np.isin(literals.predicates(rows), wanted)])))


def _unmeasured(run: Evaluation, wanted: t.Property, among: t.Node, wording: Wording) -> list[Gap]:
    """Of all things at all, most lack it, which goes without saying."""
    if all(isinstance(each, t.InUse | t.Proper | t.Near | t.Everything) for each in t.conditions_of(among)):
        return []
    things, name = run.find(among), wording.measure(wanted)
    if not (lacking := len(things) - len(np.unique(measure(run, wanted, things).owners))):
        return []
    if lacking == len(things):
        return [Gap(f"The data gives no {name} for {_these(lacking)}.", name)]
    return [Gap(f"This leaves out {lacking:,} of the {len(things):,}, for which the data gives no {name}.")]


def _kinds_apart(run: Evaluation, conditions: Sequence[t.Node]) -> list[Gap]:
    """A map has no schema to say that no street is a cafe, so "streets with cafes" may be read so."""
    tags = {each: getattr(each, "parts", [each])[0] for each in conditions}
    kinds = {each: tag.typed for each, tag in tags.items() if isinstance(tag, t.Valued) and tag.is_kind}
    words = list(dict.fromkeys(kinds.values()))
    if len(words) < 2 or len(run.find(t.all_of(*kinds))):
        return []
    note = f"Nothing here is both “{words[0]}” and “{words[1]}”. For what is close by, say “near”."
    return [Gap(note, words[1])]


def _untagged(run: Evaluation, denied: t.Node, members: Array, wording: Wording) -> list[Gap]:
    """Most places on a map say neither yes nor no."""
    parts = getattr(denied, "parts", [denied])
    if not all(
        isinstance(each, t.Having) or (isinstance(each, t.Valued) and not each.is_kind) for each in parts
    ):
        return []
    keys = [key for each in parts for key in getattr(each, "predicates", None) or [each.predicate]]
    if not (count := len(members) - _count_having(run, set(keys), members)):
        return []
    return [Gap(f"The data says nothing of {wording.predicate(keys[0])} for {count:,} of these.")]
