"""Puts a tree into words: "rivers that flow through a state that borders Texas"."""

import math
import re

from ..index.grades import KeyRole
from ..index.index import Index
from ..model import tree as t
from ..model.dates import Interval, format_interval, format_key
from ..model.formulas import Dated, Filtered, Open
from ..model.numbers import in_figures
from ..model.spellings import spell
from ..model.words import split_camel_case
from .english import inflection
from .english.maps import COMPASS, NOUN_KEYS
from .english.operators import PREPOSITIONS
from .english.phrasing import BEING, agreeing, listed, with_article, without_article
from .matcher.tables import noun_for_rows
from .schema.predicates import LIGHT_STEMS, stem_of
from .schema.routes import HOLDING, INSIDE, Router
from .spans.hours import hours_in_words
from .spans.times import EARLIEST, LATEST

_BOUNDS = {"<": "under", "<=": "at most", "=": "exactly", ">=": "at least", ">": "over"}
_DATE_BOUNDS = {"<": "before", "<=": "on or before", "=": "on", ">=": "on or after", ">": "after"}
_AGGREGATES = {t.Want.SUM: "total", t.Want.AVERAGE: "average"}
FUNCTIONS = {
    "sum": "total",
    "avg": "average",
    "median": "median",
    "spread": "range of",
    "min": "lowest",
    "max": "highest",
    "count_distinct": "number of different values of",
}
_NAMES_LISTED = 3
_ANY_THING = "a thing"
_KINDS_LISTED = 2


def _km(distance: float) -> str:
    return f"{in_figures(round(distance, 3))} km"


def _is_verb(word: str) -> bool:
    """Of a predicate's name. A verb is in the past, or has an s."""
    return word.endswith("ed") or (word.endswith("s") and word not in BEING) or stem_of(word) in LIGHT_STEMS


def _without_having(node: t.Node, tree: t.Tree) -> t.Node:
    """That the things have what is asked for goes without saying."""
    wanted = [*tree.asked, *tree.keys, *(figure.of for figure in tree.figures if figure.of)]
    implied = [t.Having(own.literals[0].predicate) for own in wanted]
    return t.rewritten(node, lambda part: t.EVERYTHING if part in implied else part)


def _tags_of_one_phrase(parts: tuple[t.Node, ...]) -> list[str]:
    """Their values, as "street" has several."""
    tags = [each for each in parts if isinstance(each, t.Valued) and each.is_kind]
    is_one_phrase = len(tags) == len(parts) and len({each.typed for each in tags}) == 1
    return [each.key for each in tags] if is_one_phrase else []


class Wording:
    def __init__(self, index: Index, language: str = "") -> None:
        self._index = index
        self._language = language
        self._router = index.once(Router)

    def tree(self, tree: t.Tree) -> str:
        node = _without_having(tree.things, tree)
        things = self.things(node)
        asked = " and ".join(map(self.measure, tree.asked))
        if tree.keys or tree.figures:
            return self._table(tree, node)
        if tree.count_bounds:
            limits = " and ".join(self._limit(*bound, is_date=False) for bound in tree.count_bounds)
            return f"whether there are {limits} {things}"
        if tree.want is t.Want.DISTANCE and (near := t.nearness_of(tree)):
            thing = self.things(t.rewritten(node, lambda each: t.EVERYTHING if each == near else each), False)
            return f"the distance from {self._centre(near.centre, near.label)} to {thing}"
        if tree.want is t.Want.WHETHER:
            return self._whether(tree.things)
        if tree.want is t.Want.WHETHER_NONE:
            return f"whether there are no {things}"
        if tree.want is t.Want.COUNT:
            return (
                f"the number of different values of {asked} among {things}"
                if asked
                else f"the number of {things}"
            )
        if order := tree.order:
            letters = "Z to A" if order.is_descending else "A to Z"
            end = letters if order.is_of_texts else f"the {self._end(order.measure, order.is_descending)}"
            things += f", by {self.measure(order.measure)} from {end}"
        return (
            " ".join(filter(None, ["the", _AGGREGATES.get(tree.want), asked, "of", things]))
            if asked
            else things
        )

    def figure(self, figure: t.Figure) -> str:
        return f"{FUNCTIONS[figure.function]} {self.measure(figure.of)}" if figure.of else "count"

    def _table(self, tree: t.Tree, node: t.Node) -> str:
        keys = " and ".join(map(self.measure, tree.keys))
        things = self.things(_without_having(tree.members.target if tree.members else node, tree))
        if tree.commonest:
            return f"the {'most' if tree.commonest == '>' else 'least'} common {keys} of {things}"
        if not tree.figures:
            return f"the different values of {keys} among {things}"
        figures = listed([self.figure(own) if own.of else "number" for own in tree.figures])
        if tree.members:
            held = self._held(tree.members.routes)
            owner = without_article(self.things(node, is_plural=False))
            return f"for each {owner}, the {figures} of {things} {held}"
        return f"the {figures} of {things}, for each {keys}" if keys else f"the {figures} of {things}"

    def _held(self, routes: tuple[t.Route, ...]) -> str:
        return (
            self._related(tuple(map(t.reversed_route, routes)), "it", is_plural=True)
            if routes
            else "inside it"
        )

    def _whether(self, node: t.Node) -> str:
        first, *others = t.conjuncts(node) or (node,)
        if isinstance(first, t.Things) and others:
            return f"whether {self.things(first)} is {self.things(t.all_of(*others), is_plural=False)}"
        return f"whether there are any {self.things(node)}"

    def predicate(self, predicate: int) -> str:
        if predicate == t.NAME:
            return "name"
        return t.AXES.get(predicate) or self._index.predicates.label(predicate, self._language)

    def things(self, node: t.Node, is_plural: bool = True) -> str:
        if isinstance(node, t.Top):
            said = (
                t.Near(node.measure.centre, math.inf, True) if isinstance(node.measure, t.Distance) else None
            )
            among = (
                self.things(
                    t.all_of(*(each for each in t.conjuncts(node.among) if each != said))
                    if said
                    else node.among,
                    is_plural=node.count > 1,
                )
                .removeprefix("a ")
                .removeprefix("an ")
                .removeprefix("the ")
            )
            stated = [part for part in t.conjuncts(node.among) if not isinstance(part, t.InUse | t.Proper)]
            comma = "," if len(stated) > 1 else ""
            count = f"{node.count} " if node.count > 1 else ""
            return f"the {count}{among}{comma} {self.superlative(node)}"
        parts = [each for each in t.conjuncts(node) if each != t.EVERYTHING] or [t.EVERYTHING]
        # The capital of a state is a capital.
        related = (each for each in parts if isinstance(each, t.Related) and each.target != t.EVERYTHING)
        implied_roles = [t.Related(each.routes, t.EVERYTHING) for each in related]
        parts = [each for each in parts if each not in implied_roles]
        nouns = [each for each in parts if isinstance(each, t.Things | t.Top)][:1] or [
            each for each in parts if self._is_noun(each)
        ][:1]
        role = "" if nouns else self._role(parts[0], is_plural) or self._tag_as_noun(parts[0], is_plural)
        if role or (len(parts) > 1 and isinstance(parts[0], t.Kind | t.Or) and self._is_noun(parts[0])):
            nouns = parts[:1]
        head = role or self._noun(nouns[0] if nouns else t.EVERYTHING, is_plural)
        touched = [
            part.target for part in parts if isinstance(part, t.NearAny) and part.radius_km == t.TOUCHING_KM
        ]
        implied = [
            t.Not(t.Inside(target, is_reversed)) for target in touched for is_reversed in (False, True)
        ]
        # What has a value has the property.
        had = [t.Having(part.predicates[0]) for part in parts if isinstance(part, t.Valued)]
        others = [part for part in parts if part not in (*nouns, *implied, *had)]
        clauses = (self.condition(each, is_plural) for each in others if not isinstance(each, t.Near))
        words = " ".join(filter(None, [head, " and ".join(filter(None, clauses))]))
        ways = [part.of for part in others if isinstance(part, t.Toward)]
        places = [
            self.condition(part)
            for part in others
            if isinstance(part, t.Near) and (part.has_bounds or part.centre not in ways)
        ]
        return (" " if words == head else ", ").join([words, *places])

    def _role(self, node: t.Node, is_plural: bool) -> str:
        """The noun for what others link to: "a capital", or "the capital of Peru". Otherwise nothing."""
        if not (isinstance(node, t.Related) and len(node.routes) == 1 == len(node.routes[0])):
            return ""
        step = node.routes[0][0]
        if not step.is_backward or self._router.direction_of(step) or not (noun := self._as_noun(step)):
            return ""
        said = inflection.plural(noun) if is_plural else noun
        if node.target == t.EVERYTHING:
            return said if is_plural else with_article(noun)
        return f"the {said} of {self.things(node.target, is_plural=False)}"

    def _tag_as_noun(self, node: t.Node, is_plural: bool) -> str:
        """On a map, what has the key `building` is a building."""
        if not isinstance(node, t.Having) or (noun := self.predicate(node.predicate)) not in NOUN_KEYS:
            return ""
        return inflection.plural(noun) if is_plural else with_article(noun)

    def _as_noun(self, step: t.Step) -> str:
        """The predicate's name, if that is a noun such as `capital` or `hasCapital`."""
        words = self.predicate(step.predicate).split() or ["link"]
        if words[0] == "has" and words[1:] and not words[1].endswith(("ed", "won")):
            return "" if words[-1] in PREPOSITIONS else " ".join(words[1:])
        return "" if _is_verb(words[0]) or words[0] in BEING or words[-1] in PREPOSITIONS else " ".join(words)

    def _is_noun(self, node: t.Node) -> bool:
        if isinstance(node, t.Or):
            return all(any(map(self._is_noun, t.conjuncts(each))) for each in node.parts)
        return isinstance(node, t.Kind | t.Untyped | t.Things | t.Top | t.Everything) or (
            isinstance(node, t.Valued) and node.is_kind
        )

    def _noun(self, node: t.Node, is_plural: bool) -> str:
        match node:
            case t.Things():
                return self._names(node)
            case t.Top():
                return self.things(node)
            case t.Or((kind, t.Untyped())):
                others = self._noun(t.EVERYTHING, is_plural)
                return f"{self.things(kind, is_plural)} (or {others} of no stated kind)"
            case t.Or(parts) if keys := _tags_of_one_phrase(parts):
                return f"{listed([f'“{key}”' for key in keys], 'or')} {self._any_noun(is_plural)}"
            case t.Or(parts):
                return " or ".join(self.things(each, is_plural) for each in parts)
            case t.Kind(classes):
                noun = self._kind(classes[0])
            case t.Valued(key=noun):
                is_other_word = noun[:3] not in spell(node.typed or noun)
                is_no_noun = inflection.singulars(noun) or "ing " in f"{noun} " or not noun[0].isalpha()
                if is_other_word or is_no_noun:
                    return f"“{noun}” {self._any_noun(is_plural)}"
            case _:
                if not (noun := self._index.once(noun_for_rows)):
                    return "things" if is_plural else _ANY_THING
        return inflection.plural(noun) if is_plural else with_article(noun)

    def _any_noun(self, is_plural: bool) -> str:
        noun = "place" if self._index.places.count else self._index.once(noun_for_rows) or "thing"
        return inflection.plural(noun) if is_plural else noun

    def _kind(self, vertex: int) -> str:
        label = self._index.labels.of(vertex, self._language)
        label = re.sub(r"(?<=[a-z])\d{5,}$", "", label)
        return split_camel_case(label).lower() if " " not in label else label

    def _names(self, node: t.Things) -> str:
        if not node.vertices:
            return f"“{node.typed}”"
        index = self._index
        first = node.vertices[0]
        labels = list(
            dict.fromkeys(index.labels.of(each, self._language) for each in node.vertices[:_NAMES_LISTED])
        )
        if len(node.vertices) > 1 and len(labels) == 1:
            return f"{labels[0]} (any of {len(node.vertices)})"
        holders = sum(
            entries.size
            for entries in index.names.look_up(spell(labels[0]))[0]
            if entries.role <= KeyRole.OTHER_NAME
        )
        kind = self._router.schema.best_class(first)
        if len(labels) == 1 and holders > 1 and kind != self._router.schema.untyped:
            return f"{labels[0]} (the {self._kind(index.classes.vertex(kind))})"
        return " or ".join(labels) + " or a namesake" * (len(node.vertices) > _NAMES_LISTED)

    def condition(self, node: t.Node, is_plural: bool = False) -> str:
        are = "are" if is_plural else "is"
        match node:
            case t.Related(_, t.Everything()) if role := self._role(node, is_plural):
                return f"that {are} {role}"
            case t.Related(routes, target):
                return self._related(routes, self.things(target, is_plural=False), is_plural)
            case t.Not(part):
                return self._negated(part, is_plural)
            case t.And(parts) | t.Or(parts) if not self._is_noun(node):
                return (" and " if isinstance(node, t.And) else " or ").join(
                    self.condition(each, is_plural) for each in parts
                )
            case t.Valued(predicates, key) if not node.is_kind:
                return f"whose {self.predicate(predicates[0])} is “{key}”"
            case t.Worded():
                return f"with “{node.typed}” in a text"
            case t.Having(predicate):
                return f"with {self.predicate(predicate)}"
            case t.Compared(measure, bounds):
                return self._compared(measure, bounds, is_plural)
            case t.Near(centre, radius_km, _, beyond_km, label):
                place = self._centre(centre, label)
                if radius_km == t.TOUCHING_KM:
                    return f"that {'hold' if is_plural else 'holds'} the point {place}"
                if beyond_km:
                    most = "" if math.isinf(radius_km) else f" and at most {_km(radius_km)}"
                    return f"more than {_km(beyond_km)}{most} from {place}"
                return f"near {place}" if math.isinf(radius_km) else f"within {_km(radius_km)} of {place}"
            case t.NearAny(t.Everything(), _):
                return ""
            case t.NearAny(target, t.TOUCHING_KM):
                return f"that {'border' if is_plural else 'borders'} {self.things(target, is_plural=False)}"
            case t.NearAny(target, radius_km):
                how = "near" if math.isinf(radius_km) else f"within {_km(radius_km)} of"
                return f"{how} {self.things(target, is_plural=False)}"
            case t.Inside(target, is_reversed):
                return f"{'around' if is_reversed else 'inside'} {self.things(target, is_plural=False)}"
            case t.Toward(north, east, of, is_half):
                way = next(name for name, signs in COMPASS.items() if signs == (north, east))
                return f"in the {way}ern half" if is_half else f"{way} of {self._centre(of)}"
            case t.Between(first, second):
                return f"in the corridor between {self.things(first, False)} and {self.things(second, False)}"
            case Open():
                return hours_in_words(self._index, node)
            case Filtered(text=text):
                return f"where {text}"
            case Dated(first, last):
                start, _, end = format_interval(Interval(first, last)).partition("/")
                if first == EARLIEST or last == LATEST:
                    return f"dated up to {end}" if first == EARLIEST else f"dated from {start} on"
                return f"dated between {start} and {end}" if end else f"dated in {start}"
            case t.InBox():
                return "inside the box"
            case t.Proper() | t.Everything() | t.InUse():
                return ""
        return f"that {are} {self.things(node, is_plural)}"

    def _centre(self, centre: t.Centre, label: str = "") -> str:
        if isinstance(centre, tuple):
            return label or f"{centre[0]:g}, {centre[1]:g}"
        return self.things(centre, is_plural=False)

    def _negated(self, node: t.Node, is_plural: bool) -> str:
        if isinstance(node, t.InUse):
            return "marked as closed or abandoned"
        if isinstance(node, t.Having):
            return f"without {self.predicate(node.predicate)}"
        words = self.condition(node, is_plural)
        if words.startswith("in ") or isinstance(node, t.Spatial):
            return f"not {words}"
        return (
            f"other than {self.things(node)}"
            if self._is_noun(node)
            else f"other than {'those' if is_plural else 'one'} {words}"
        )

    def _related(self, routes: tuple[t.Route, ...], target: str, is_plural: bool) -> str:
        """Routes that differ only in direction, or by a further containment, are worded once."""
        shortest = min(map(len, routes))
        worded = {
            tuple(step.predicate for step in route): route
            for route in reversed(routes)
            if len(route) == shortest
        }
        phrases = []
        for route in reversed(worded.values()):
            phrase = target + " or a place in it" * any(len(each) > shortest for each in routes)
            for number, step in reversed(list(enumerate(route))):
                if phrase.startswith(_ANY_THING) and (phrase != _ANY_THING or not self._is_had(step)):
                    phrase = self._reached(step, route[number + 1 :]) + phrase.removeprefix(_ANY_THING)
                phrase = f"{_ANY_THING} " * (number > 0) + self._step(step, phrase, is_plural and not number)
            phrases.append(phrase)
        return " or ".join(dict.fromkeys(phrases))

    def _is_had(self, step: t.Step) -> bool:
        return not (step.is_backward or self._router.direction_of(step)) and bool(self._as_noun(step))

    def _reached(self, step: t.Step, further: t.Route) -> str:
        """What the step leads to, by the schema: "a country", "a state or province"."""
        schema = self._router.schema
        steps = (step, *(own.reversed() for own in further[:1]))
        classes = frozenset.intersection(*(schema.ends(schema.everything, own).classes for own in steps))
        is_named = schema.untyped not in classes and not any(map(schema.is_helper, classes))
        if not (is_named and 0 < len(classes) <= _KINDS_LISTED):
            return "a place" if self._router.direction_of(step) == INSIDE else _ANY_THING
        kinds = (self._kind(self._index.classes.vertex(number)) for number in sorted(classes))
        return with_article(" or ".join(dict.fromkeys(kinds)))

    def _step(self, step: t.Step, other: str, is_plural: bool) -> str:
        words = self.predicate(step.predicate).split() or ["link"]
        direction = self._router.direction_of(step)
        if direction == INSIDE:
            return f"{words[-1] if words[-1] in ('at', 'on') else 'in'} {other}"
        if direction == HOLDING:
            return f"that {'hold' if is_plural else 'holds'} {other}"
        if noun := self._as_noun(step):
            if step.is_backward:
                return f"that {'are' if is_plural else 'is'} the {noun} of {other}"
            return f"with {with_article(noun)}" if other == _ANY_THING else f"whose {noun} is {other}"
        is_active = _is_verb(words[0]) and words[-1] != "by" and words[0] != "has"
        first = agreeing(words[0], is_active, is_plural and not step.is_backward)
        verb = " ".join([*first, *words[1:]])
        return f"that {other} {verb}" if step.is_backward else f"that {verb} {other}"

    def measure(self, measure: t.Measure) -> str:
        if isinstance(measure, t.Property):
            named = (
                each.route[-1].predicate if each.predicate == t.NAME and each.route else each.predicate
                for each in measure.literals
            )
            first = measure.literals[0]
            name = " or ".join(dict.fromkeys(map(self.predicate, named)))
            is_of_helper = first.predicate != t.NAME and first.route and not first.route[0].is_backward
            return f"{name} of {self.predicate(first.route[0].predicate)}" if is_of_helper else name
        if isinstance(measure, t.Distance):
            return f"distance from {self._centre(measure.centre)}"
        if isinstance(measure, t.Tally):
            what = f"{_AGGREGATES[measure.want]} {self.measure(measure.of)}" if measure.of else "number"
            return f"{what} of {self.things(measure.target)} {self._held(measure.routes)}"
        of = f"{_AGGREGATES[measure.want]} {self.measure(measure.of)}" if measure.of else "number of rows"
        return f"{of} for its {self.predicate(measure.predicate)}"

    def _end(self, measure: t.Measure, is_most: bool) -> str:
        if isinstance(measure, t.Property) and measure.is_date:
            return "latest" if is_most else "earliest"
        if self.measure(measure).startswith(("highest", "lowest")):
            return "greatest" if is_most else "least"
        return "highest" if is_most else "lowest"

    def superlative(self, node: t.Top) -> str:
        if isinstance(node.measure, t.Distance):
            return f"{'farthest from' if node.is_most else 'closest to'} {self._centre(node.measure.centre)}"
        return f"with the {self._end(node.measure, node.is_most)} {self.measure(node.measure)}"

    def _compared(
        self, measure: t.Measure, bounds: tuple[tuple[str, float | t.Rival], ...], is_plural: bool
    ) -> str:
        is_date = isinstance(measure, t.Property) and measure.is_date
        name = self.measure(measure)
        limits = " and ".join(self._limit(*bound, is_date) for bound in bounds)
        if year := re.fullmatch(r"after (\d+) and before (\d+)", limits):
            first = int(year[1]) + 1
            last = int(year[2]) - 1
            limits = f"in {first}" if first == last else f"from {first} to {last}"
        elif is_date and [sign for sign, own in bounds if not isinstance(own, t.Rival)] == [">=", "<="]:
            start, end = (format_key(own) for _, own in bounds if not isinstance(own, t.Rival))
            limits = f"on {start}" if start == end else f"from {start} to {end}"
        if verb := is_date and re.fullmatch(r"(?:was )?(\w+ed|born)(?: on| in)?(?: date)?", name):
            return f"{verb[1]} {limits}"
        return f"whose {name} is {limits}"

    def _limit(self, sign: str, operand: float | t.Rival, is_date: bool) -> str:
        if isinstance(operand, t.Rival):
            rival = self.things(operand.things, is_plural=False)
            return f"{(_DATE_BOUNDS if is_date else _BOUNDS)[sign]} that of {rival}"
        if not is_date:
            return f"{_BOUNDS[sign]} {in_figures(operand)}"
        year, day = divmod(int(operand), 10_000)
        if year > 0 and (sign, day) in ((">=", 101), ("<=", 1231)):
            return f"after {year - 1}" if sign == ">=" else f"before {year + 1}"
        return f"{_DATE_BOUNDS[sign]} {format_key(operand)}"
