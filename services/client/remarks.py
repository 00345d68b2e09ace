"""What every front end says beside the results: a question's answer and reading, or a page's total."""

from collections.abc import Iterator, Sequence
from itertools import count

from ..model.results import NOTHING_FITS, Alternative, Facet, Row, Summary, with_unit
from .columns import are_groups, shown

_FACET_VALUES_SHOWN = 10


def headline(summary: Summary) -> str:
    """What a question wanted, if that was no list; or that nothing fits."""
    return with_unit(summary.answer) if summary.answer else NOTHING_FITS * (NOTHING_FITS in summary.notes)


def other_readings(summary: Summary, answered: int) -> Iterator[tuple[int, Alternative]]:
    """Each with the number by which to ask for it."""
    return zip((each for each in count(1) if each != answered), summary.alternatives, strict=False)


def reading_lines(
    summary: Summary, listed: int, number: int, k_flag: str, reading_flag: str
) -> Iterator[str]:
    """`number` is that of the reading. The flags are as the user would type them."""
    if not (reading := summary.reading):
        return
    yield f"Read as: {reading.description}."
    if reading.not_understood:
        yield f"Not understood: {', '.join(f'“{word}”' for word in reading.not_understood)}."
    for typed, read in reading.corrections.items():
        yield f"Took “{typed}” for “{read}”."
    if summary.total > listed:
        yield f"{'At least ' * summary.more_may_fit}{summary.total:,} fit; {k_flag} shows more."
    elif summary.total and not summary.answer:
        fit = "fits" if summary.total == 1 else "fit"
        yield f"{'At least ' * summary.more_may_fit}{summary.total:,} {fit}."
    for own, other in other_readings(summary, number):
        yield f"Or, with {reading_flag}{own}: {other.description} ({other.total:,})."


def total_line(rows: Sequence[Row], summary: Summary) -> str:
    if not summary.total:
        return NOTHING_FITS
    if are_groups(rows):
        counted = "1 group" if summary.total == 1 else f"{summary.total:,} groups"
    else:
        counted = "1 fits" if summary.total == 1 else f"{summary.total:,} fit"
    return f"{counted}; {len(rows):,} shown." if 0 < len(rows) < summary.total else f"{counted}."


def facet_line(facet: Facet) -> str:
    """`Alto (12), Brio (7) and 3 more`"""
    listed = facet.values[:_FACET_VALUES_SHOWN]
    line = ", ".join(f"{each.label or shown(each.value) or 'no value'} ({each.count:,})" for each in listed)
    if facet.more:
        line += " and more"
    elif len(facet.values) > len(listed):
        line += f" and {len(facet.values) - len(listed)} more"
    if facet.min is not None:
        line += f"; from {shown(facet.min)} to {shown(facet.max)}"
    return line or "no values"
