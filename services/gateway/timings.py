"""The counts and times of calls, for Prometheus.

Its own histograms take locks and walk their buckets, which is a tenth of a quick call. These are changed on
the event loop alone, and so need neither.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from operator import add

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from ..cluster.metrics import SECONDS_BUCKETS

_BOUNDS = [*map(floatToGoString, SECONDS_BUCKETS), "+Inf"]


class Times:
    def __init__(self) -> None:
        self.counts = [0] * len(_BOUNDS)
        self.seconds = 0.0

    def add(self, seconds: float) -> None:
        self.counts[bisect_left(SECONDS_BUCKETS, seconds)] += 1
        self.seconds += seconds

    def merge(self, other: "Times") -> None:
        self.counts = list(map(add, self.counts, other.counts))
        self.seconds += other.seconds

    @property
    def count(self) -> int:
        return sum(self.counts)


class Timings(Collector):
    def __init__(self) -> None:
        # By method and code, and by method.
        self.calls = defaultdict[tuple[str, str], int](int)
        self.to_end = defaultdict[str, Times](Times)
        self.to_first_result = defaultdict[str, Times](Times)

    def collect(self) -> Iterator[Metric]:
        """It runs in another thread, and so reads copies."""
        calls = CounterMetricFamily("placegraph_requests", "Calls ended.", labels=["method", "code"])
        for labels, count in self.calls.copy().items():
            calls.add_metric(labels, count)
        yield calls
        for name, text, by_method in (
            ("placegraph_request_seconds", "Time to the end of a call.", self.to_end),
            ("placegraph_first_result_seconds", "Time to a call's first result.", self.to_first_result),
        ):
            family = HistogramMetricFamily(name, text, labels=["method"])
            for method, times in by_method.copy().items():
                buckets = list(zip(_BOUNDS, accumulate(times.counts[:]), strict=True))
                family.add_metric([method], buckets, times.seconds)
            yield family
