"""Reads a pattern aloud, in one line of plain words."""

from collections.abc import Callable, Mapping, Sequence

from ..model.words import readable, split_camel_case
from .pattern import NONE, Kind, Pattern, Step

_PREPOSITIONS = {"at", "in", "into", "of", "on", "by", "to", "for", "from", "with", "through", "within"}
_VERBS = {"has", "had", "is", "was", "contains", "belongs", "flows", "borders", "uses", "speaks", "includes"}
_BEING = {"is", "was"}


def plain_words(name: str) -> str:
    return " ".join(split_camel_case(name).replace("_", " ").replace("-", " ").lower().split())


class Reading:
    def __init__(
        self,
        pattern: Pattern,
        keywords: Sequence[str],
        class_name: Callable[[int], str],
        predicate_name: Callable[[int], str],
        texts: Mapping[int, str],
    ) -> None:
        """`texts` has, by keyword, a literal that it stands for."""
        self._texts = texts
        self._pattern, self._keywords, self._class_name = pattern, keywords, class_name
        self._predicate_name = predicate_name

    def sentence(self, root: int) -> str:
        phrase = self._phrase(root, NONE)
        return phrase[0].upper() + phrase[1:]

    def _phrase(self, node: int, parent: int) -> str:
        steps = [step for step in self._pattern.steps_from(node) if step.node != parent]
        clauses = self._own_clauses(node) + [
            self._link_clause(node, step, is_last=step == steps[-1]) for step in steps
        ]
        return " ".join([self._noun(self._pattern.classes[node]), " and ".join(clauses)]).strip()

    def _noun(self, own_class: int) -> str:
        noun = plain_words(self._class_name(own_class)) or "thing"
        takes_an = noun[0] in "aeiou" and not noun.startswith(("uni", "eu"))
        return f"{'an' if takes_an else 'a'} {noun}"

    def _own_clauses(self, node: int) -> list[str]:
        values: dict[int, list[str]] = {}
        clauses = []
        for keyword, (construct, nodes) in sorted(self._pattern.constructs.items()):
            if nodes == (node,) and construct.kind is Kind.VALUE and construct.is_whole:
                clauses.append(f"whose {self._words(construct.predicate)} is “{self._texts[keyword]}”")
            elif nodes == (node,) and construct.kind is Kind.CLASS:
                if construct.owner_class != self._pattern.classes[node]:
                    clauses.append(f"that is {self._noun(construct.owner_class)}")
            elif nodes == (node,) and construct.kind is Kind.VALUE:
                values.setdefault(construct.predicate, []).append(f"“{readable(self._keywords[keyword])}”")
            elif nodes == (node,) and construct.kind is Kind.NAME:
                values.setdefault(NONE, []).append(f"“{readable(self._keywords[keyword])}”")
            elif nodes == (node,) and construct.kind is Kind.PROPERTY:
                clauses.append(f"with its {self._words(construct.predicate)}")
        return [
            f"whose {'name' if predicate == NONE else self._words(predicate)} has {' and '.join(words)}"
            for predicate, words in values.items()
        ] + list(dict.fromkeys(clauses))

    def _link_clause(self, node: int, step: Step, *, is_last: bool) -> str:
        words, other = self._words(step.predicate), self._phrase(step.node, node)
        # The clauses that follow could be taken for more of the other node's.
        is_named = any(
            each.words and each.kind is not Kind.CLASS for each in self._pattern.constructs_at(step.node)
        )
        is_long = len(self._pattern.steps_from(step.node)) > 1 or (is_named and not is_last)
        first, last = words.partition(" ")[0], words.rpartition(" ")[2]
        # `liesOn` starts with a verb, but `seriesOf` and `accessTo` do not.
        is_verb = first.endswith("s") and not first.endswith("ss") and last in _PREPOSITIONS - {"of"}
        if is_verb or (first in _VERBS and (last in _PREPOSITIONS or first == last)):
            verb = words
        elif first in _BEING:
            # `isMember`: the subject has the role, unlike in `hasMember`.
            verb = f"{words} {'by' if last.endswith('ed') else 'of'}"
        elif last in _PREPOSITIONS:
            verb = f"is {words}"
        else:
            # The predicate names a role: `capital`, `hasCapital`, `inMountains`.
            role = words.partition(" ")[2] if first in _VERBS | _PREPOSITIONS else words
            if not is_last and is_long:
                other = f"({other})"
            return f"whose {role} is {other}" if step.is_forward else f"that is the {role} of {other}"
        if is_long and not (is_last and step.is_forward):
            other = f"({other})"
        return f"that {verb} {other}" if step.is_forward else f"that {other} {verb}"

    def _words(self, predicate: int) -> str:
        return plain_words(self._predicate_name(predicate)) or "link"
