"""What every front end says of a question: its answer, and then how it was read."""

from collections.abc import Iterator
from itertools import count

from ..model.results import NOTHING_FITS, Alternative, Summary, with_unit


def headline(summary: Summary) -> str:
    """What a question wanted, if that was no list; or that nothing fits."""
    return with_unit(summary.answer) if summary.answer else NOTHING_FITS * (NOTHING_FITS in summary.notes)


def other_readings(summary: Summary, answered: int) -> Iterator[tuple[int, Alternative]]:
    """Each with the number by which to ask for it."""
    return zip((each for each in count(1) if each != answered), summary.alternatives, strict=False)


def reading_lines(summary: Summary, shown: int, number: int, k_flag: str, reading_flag: str) -> Iterator[str]:
    """`number` is that of the reading. The flags are as the user would type them."""
    if not (reading := summary.reading):
        return
    yield f"Read as: {reading.description}."
    if reading.not_understood:
        yield f"Not understood: {', '.join(f'“{word}”' for word in reading.not_understood)}."
    for typed, read in reading.corrections.items():
        yield f"Took “{typed}” for “{read}”."
    if summary.total > shown:
        yield f"{'At least ' * summary.more_may_fit}{summary.total:,} fit; {k_flag} shows more."
    elif summary.total and not summary.answer:
        fit = "fits" if summary.total == 1 else "fit"
        yield f"{'At least ' * summary.more_may_fit}{summary.total:,} {fit}."
    for own, other in other_readings(summary, number):
        yield f"Or, with {reading_flag}{own}: {other.description} ({other.total:,})."
