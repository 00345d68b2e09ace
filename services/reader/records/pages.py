"""Tells that a server's answer is only one page of what was asked for."""

from typing import Any

from ..tables.table import Target

_TOTALS = (
    "numberMatched",
    "totalFeatures",
    "total_count",
    "totalCount",
    "totalResults",
    "nhits",
    "@odata.count",
)
_NEXT_PAGE = ("next", "nextPageToken", "next_page", "next_url", "@odata.nextLink")


def warn_of_missing_pages(answer: Any, count: int, target: Target) -> None:
    """If the members beside its `count` records say that there are more."""
    if not isinstance(answer, dict):
        return
    members = dict(answer)
    for name in ("properties", "meta", "metadata"):
        members |= inner if isinstance(inner := answer.get(name), dict) else {}
    total = next((each for each in map(members.get, _TOTALS) if isinstance(each, int)), None)
    links = members["links"] if isinstance(members.get("links"), list) else []
    has_next = any(isinstance(each, dict) and each.get("rel") == "next" for each in links) or any(
        isinstance(each, str) and each for each in map(members.get, _NEXT_PAGE)
    )
    if total is not None and total > count:
        target.warn(
            f"it is only one page of an answer, with {count:,} of {total:,} records. Fetch the others."
        )
    elif members.get("exceededTransferLimit") is True or (has_next and total is None):
        target.warn("it is only one page of an answer. Fetch the others.")
