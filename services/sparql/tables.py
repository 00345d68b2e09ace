"""The query of a `find`: things or groups, with their fields, in their order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model import formulas as f
from ..model.plans import Grouping, SortKey
from ..model.tree import Node
from .patterns import Pattern, Rows, binding
from .sets import Sets
from .text import Lines, Unsayable, block, select, subquery
from .values import NULL, Value

# Stands for the null key while groups are joined, since an unbound variable would join with any.
_NO_KEY = '""'


class Shown(NamedTuple):
    fields: Sequence[tuple[str, f.Formula]]
    order: Sequence[SortKey]


def query_of_things(sets: Sets, rows: Rows, things: Node, shown: Shown) -> str:
    """A thing with several values has a row for each."""
    members, _ = sets.values.listed(rows, things)
    lines, columns, order = _shown(sets, sets.narrowed(rows, things), shown)
    # Ties break by the IRI.
    modifiers = order and f"{order} STR({rows.thing})"
    return sets.query.text(
        select(" ".join(["DISTINCT", rows.thing, *columns]), members.lines + lines, modifiers)
    )


def query_of_groups(
    sets: Sets, rows: Rows, things: Node, grouping: Grouping, having: Node, shown: Shown
) -> str:
    query, narrowed = sets.query, sets.narrowed(replace(rows, in_doubt=None), things)
    members, _ = sets.values.listed(rows, things)
    keys, key_lines, held, lines = list[str](), Lines(), [], Lines()
    for formula in grouping.keys:
        key, variable = query.variable("key"), query.variable("group")
        value = _sayable(sets, narrowed, formula)
        key_lines += _optional(sets, narrowed, value, own := query.variable("value"))
        key_lines.append(f"BIND (COALESCE({own}, {_NO_KEY}) AS {key})")
        keys.append(key)
        lines.append(f"BIND (IF(sameTerm({key}, {_NO_KEY}), {NULL}, {key}) AS {variable})")
        held.append((variable, value and value.read_as))
    pairs = members + binding(key_lines, *keys)
    for aggregate in grouping.aggregates:
        variable, read_as = query.variable("total"), None
        try:
            total = sets.values.total(keys, pairs, narrowed, aggregate)
            lines += total.pattern.lines if total.pattern.needs else block(total.pattern.lines, "OPTIONAL ")
            lines.append(f"BIND ({total.term} AS {variable})")
            read_as = total.read_as
        except Unsayable as what:
            query.leave_out(what)
        held.append((variable, read_as))
    groups = Rows("", _unlisted, rows.given, held=tuple(held))
    lines += sets.of(groups, having).lines
    shown_lines, columns, order = _shown(sets, groups, shown)
    listing = subquery(f"DISTINCT {' '.join(keys)}", pairs.lines) if keys else []
    return query.text(select(" ".join(columns), listing + lines + shown_lines, order))


def _unlisted() -> Pattern:
    raise Unsayable("a part of what is said of each group")


def _sayable(sets: Sets, rows: Rows, formula: f.Formula) -> Value | None:
    try:
        return sets.values.of(replace(rows, in_doubt=None), formula)
    except Unsayable as what:
        sets.query.leave_out(what)
        return None


def _optional(sets: Sets, rows: Rows, value: Value | None, variable: str) -> Lines:
    """Binds the variable where there is a value."""
    if value is None:
        return []
    if all(line.startswith(("OPTIONAL", " ", "}")) for line in value.pattern.lines):
        return [*value.pattern.lines, f"BIND ({value.term} AS {variable})"]
    return block(rows.closed(sets.values.bound(value, variable).pattern).lines, "OPTIONAL ")


def _shown(sets: Sets, rows: Rows, shown: Shown) -> tuple[Lines, list[str], str]:
    """The lines that bind the fields and the keys of the order, the fields' variables, and the ORDER BY."""
    lines, columns, keys = Lines(), list[str](), list[str]()
    known: dict[f.Formula, str] = {}
    for name, formula in shown.fields:
        columns.append(variable := sets.query.named(name))
        known[formula] = variable
        lines += _optional(sets, rows, _sayable(sets, rows, formula), variable)
    for formula, is_descending in shown.order:
        if isinstance(formula, f.Of) and not rows.thing:
            sets.query.remark("It orders groups of things by their IRIs, and not by their labels.")
            formula = formula.things
        if not (variable := known.get(formula, "")):
            if not (value := _sayable(sets, rows, formula)):
                continue
            lines += _optional(sets, rows, value, variable := sets.query.variable("order"))
        keys.append(f"(!BOUND({variable})) {'DESC' if is_descending else 'ASC'}({variable})")
    return lines, columns, f"ORDER BY {' '.join(dict.fromkeys(keys))}" if keys else ""
