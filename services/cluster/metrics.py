"""What the services' metrics share, and how those of the actors join the gateway's."""

from collections.abc import Iterable, Iterator

from prometheus_client import CollectorRegistry, Counter, Metric

SECONDS_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)


def failure_counter(name: str, label: str, registry: CollectorRegistry) -> Counter:
    return Counter(name, f"Calls lost with their {label}.", [label], registry=registry)


class Merged:
    """One family of each name, with an `actor` label on the samples that came from an actor."""

    def __init__(self, families_by_actor: dict[str, Iterable[Metric]]) -> None:
        self._families: dict[str, Metric] = {}
        for actor, families in families_by_actor.items():
            label = {"actor": actor} if actor else {}
            for family in families:
                merged = self._families.setdefault(
                    family.name, Metric(family.name, family.documentation, family.type)
                )
                merged.samples += [
                    sample._replace(labels=sample.labels | label)
                    for sample in family.samples
                    if not sample.name.endswith("_created")
                ]

    def collect(self) -> Iterator[Metric]:
        return iter(self._families.values())
