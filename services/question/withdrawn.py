"""Leaves what is deprecated out of a question's sets, unless the question asks for it."""

from ..index.index import Index
from ..model import tree as t
from ..model.deadline import NO_DEADLINE
from ..model.formulas import Ordinary
from ..retriever.inference.deprecation import marked_as_deprecated
from ..retriever.sets.answers import new_evaluation
from .tokens import Token

_ASKING_WORDS = frozenset({"deprecated", "withdrawn", "obsolete", "replaced", "superseded"})


def _current(index: Index) -> t.InUse | None:
    """The terms of a schema do not count, since no question lists them."""
    if not len(marked := marked_as_deprecated(index)):
        return None
    run = new_evaluation(index, NO_DEADLINE)
    things = run.keep(Ordinary(), run.wholes.among(marked) if run.wholes else marked)
    return t.InUse(t.Things(tuple(things.tolist()), "deprecated")) if len(things) else None


def not_deprecated(index: Index) -> t.InUse | None:
    """The condition, or None if nothing is deprecated."""
    return index.once(_current)


def asks_for_deprecated(tokens: list[Token]) -> bool:
    return any(token.word in _ASKING_WORDS for token in tokens)


def in_inner_sets(node: t.Node, condition: t.InUse) -> t.Node:
    """The county with the most villages does not have its deprecated ones."""
    own = t.conditions_of(node)

    def narrowed(each: t.Node) -> t.Node:
        is_inner = isinstance(each, t.Kind) and not any(each is one for one in own)
        return t.And((condition, each)) if is_inner else each

    return t.rewritten(node, narrowed)
