"""Says what a question has left out as closed, as deprecated, or for want of opening hours."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from ...model import tree as t
from ...model.formulas import Open
from ...model.results import Finding
from ...question.question import Question
from ...question.withdrawn import not_deprecated
from ...retriever.sets.evaluation import Evaluation
from ..context import Context

DEPRECATED_LEFT_OUT = "This leaves out what is marked as deprecated. Say “deprecated” to see it."


def notes_on_left_out(run: Evaluation, tree: t.Tree) -> list[str]:
    parts, current, notes = t.conditions_of(tree.things), not_deprecated(run.index), []
    others = [each for each in parts if not isinstance(each, t.InUse)]
    for condition in parts:
        if isinstance(condition, t.InUse) and (count := len(run.find(t.all_of(condition.closed, *others)))):
            mark, word = ("deprecated",) * 2 if condition is current else ("closed or abandoned", "closed")
            notes.append(f"This leaves out {count:,} marked as {mark}. Say “{word}” to see them.")
    if current and not any("deprecated" in note for note in notes):
        inner = (each.parts for each in t.nodes_in(tree.things) if isinstance(each, t.And))
        if any(own[0] is current and len(run.find(t.And((current.closed, *own[1:])))) for own in inner):
            notes.append(DEPRECATED_LEFT_OUT)
    return notes + _hours_not_known(run, parts)


def _hours_not_known(run: Evaluation, parts: Sequence[t.Node]) -> list[str]:
    """Of all things at all, most have none, which goes without saying."""
    unknown = [replace(each, is_open=None) if isinstance(each, Open) else each for each in parts]
    is_of_all = all(isinstance(each, Open | t.InUse | t.Proper | t.Near) for each in parts)
    count = len(run.find(t.all_of(*unknown))) if unknown != list(parts) and not is_of_all else 0
    return [f"This leaves out {count:,} whose opening hours are missing or cannot be read."] * bool(count)


def note_deprecated(context: Context, question: Question, findings: Sequence[Finding]) -> None:
    """What is asked for by its name is shown all the same."""
    if not question.not_deprecated or not isinstance(marked := question.not_deprecated.closed, t.Things):
        return
    for finding in findings:
        vertex = context.index.vertices.find(finding.iri)
        if vertex is not None and marked.vertices[bisect_right(marked.vertices, vertex) - 1] == vertex:
            context.note(f"{finding.label} is marked as deprecated.")
