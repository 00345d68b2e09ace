"""Why something was found, in plain text."""

from ..model.results import Finding, Match
from ..model.words import local_name


def reason_of(match: Match) -> str:
    predicates = match.predicate_labels or list(map(local_name, match.predicates))
    steps = [
        f"←{predicate}— {label}" if is_backward else f"—{predicate}→ {label}"
        for predicate, is_backward, label in zip(predicates, match.backward, match.labels[1:], strict=True)
    ]
    fact = match.fact or (match.literal and f"{local_name(match.literal_predicate)}: {match.literal}")
    path = " ".join([match.labels[0], *steps]) if steps or not fact else ""
    return ", ".join(filter(None, [path, fact, match.date]))


def reasons_of(finding: Finding) -> list[str]:
    return list(dict.fromkeys(map(reason_of, finding.matches)))
