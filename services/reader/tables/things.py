"""The results of a query, where `item` and `itemLabel` are one thing, and other IRIs are links."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from .columns import Columns, share, values_of
from .rows import IRI, Term, predicate_of, term_of

_LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
_ALIAS = "http://www.w3.org/2004/02/skos/core#altLabel"
_TEXTS = {"label": _LABEL, "altlabel": _ALIAS, "description": "http://schema.org/description"}
_ABOUT = re.compile(r"(.+?)_?(AltLabel|Label|Description|(?<=_)(?:label|description))")
_SUBJECTS = ("item", "place", "entity", "subject", "s", "iri", "uri", "id")
_NAMES = {"name", "label", "title"}


def _node(text: str) -> str | None:
    if isinstance(text, Term):
        return None if text.written.startswith('"') else text.written
    return f"<{text}>" if IRI.match(text) else None


class Things:
    def __init__(self, columns: Columns, sample: Sequence[Mapping[str, str]]) -> None:
        names = columns.names
        self._values = values = values_of(names, sample)
        self._nodes = [name for name in names if share(values[name], _node) > 0.8]
        parts = {name: found for name in names if (found := _ABOUT.fullmatch(name))}
        # By column: the column whose thing it describes, and how.
        self._about = {
            name: (found[1], _TEXTS[found[2].lower()]) for name, found in parts.items() if found[1] in values
        }
        self._subject = self._find_subject(columns, sample)
        lone = {
            name: found[1]
            for name, found in parts.items()
            if name.endswith("Label") and "Alt" not in found[2]
        }
        self._renamed = {name: stem for name, stem in lone.items() if stem not in values}
        if not self._subject and names[0] in self._renamed and _NAMES.isdisjoint(names):
            self._renamed[names[0]] = "name"

    @property
    def are_results(self) -> bool:
        """For a table whose syntax does not say so."""
        names = list(self._values)
        has_label = any(f"{name}Label" in self._about for name in self._nodes)
        has_label |= self._subject == names[0] and f"{names[0]}_label" in self._about
        is_first = self._subject == names[0] and names[0].lower() in _SUBJECTS[:5]
        return has_label or is_first or "itemLabel" in names

    def _find_subject(self, columns: Columns, sample: Sequence[Mapping[str, str]]) -> str | None:
        """The first column of IRIs that the rows are about: each of its things has one position."""
        nodes = [name for name in self._nodes if 2 * len(self._values[name]) > len(sample)]
        # Further along, a `place` is where the thing is.
        named = [name for name in nodes if name.lower() in _SUBJECTS]
        if named := [name for name in named if name == columns.names[0] or name.lower() != "place"]:
            return named[0]
        has_name = not _NAMES.isdisjoint(columns.names)
        labelled = set() if has_name else {owner for owner, _ in self._about.values()}
        for name in (name for name in nodes if name == columns.names[0] or name in labelled):
            positions = defaultdict[str, set[tuple[str, ...]]](set)
            for row in sample:
                if any(position := tuple(row.get(each, "") for each in columns.renamed)):
                    positions[row.get(name, "")].add(position)
            if sum(map(len, positions.values())) <= 1.25 * len(positions):
                return name
        # With no other name in sight, the first thing has several positions.
        first = columns.names[0]
        labels = [name for name in columns.names if name.endswith("Label") and name not in self._about]
        return first if first in nodes and first in labelled and not labels else None

    def lines(self, row_iri: str, cells: Iterable[tuple[str, str]]) -> Iterator[str]:
        cells = [cell for cell in cells if cell[1]]
        nodes = {
            name: node
            for name, text in cells
            if (isinstance(text, Term) or name in self._nodes or f"{name}Label" in self._about)
            and (node := _node(text))
        }
        subject = nodes.get(self._subject or "", f"<{row_iri}>")
        if len(cells) == len(self._values) == 3 and {"p", "predicate"} & set(list(nodes)[1:2]):
            # The row is a whole statement.
            yield " ".join(nodes.get(name) or term_of(text) for name, text in cells) + " .\n"
            return
        for name, text in cells:
            owner, predicate = self._about.get(name, ("", ""))
            if owner in nodes:
                yield from (f"{nodes[owner]} <{predicate}> {each} .\n" for each in _texts(text, predicate))
            elif name != self._subject or name not in nodes:
                value = (name in nodes and _node(text)) or term_of(text)
                yield f"{subject} <{predicate_of(self._renamed.get(name, name))}> {value} .\n"


def _texts(text: str, predicate: str) -> list[str]:
    if predicate != _ALIAS:
        return [term_of(text)]
    # Wikidata's label service joins the aliases with commas.
    tag = term_of(text).rpartition('"')[2]
    return [term_of(each) + tag for each in text.split(", ") if each]
