"""Times calls, and keeps the figures of a run."""

import json
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

_Result = TypeVar("_Result")


def timed(call: Callable[[], _Result]) -> tuple[float, _Result]:
    """The milliseconds that it took, and its result."""
    start = time.perf_counter()
    result = call()
    return 1_000 * (time.perf_counter() - start), result


class Figures:
    """Prints each figure as it comes, and saves them all as JSON."""

    def __init__(self, path: Path, section: str) -> None:
        self._path, self._section = path, section
        print(f"\n{section}", flush=True)

    def add(self, name: str, **values: float) -> None:
        shown = ", ".join(
            f"{key} {value:,.0f}" if abs(value) >= 100 else f"{key} {value:.3g}"
            for key, value in values.items()
        )
        print(f"  {name:<44} {shown}", flush=True)
        saved = json.loads(self._path.read_text()) if self._path.exists() else {}
        saved.setdefault(self._section, {})[name] = {key: float(value) for key, value in values.items()}
        self._path.write_text(json.dumps(saved, indent=1))

    def add_times(self, name: str, milliseconds: Sequence[float], **more: float) -> None:
        median, p95 = np.percentile(milliseconds, (50, 95))
        mean = float(np.mean(milliseconds))
        self.add(name, queries=len(milliseconds), median_ms=median, p95_ms=p95, mean_ms=mean, **more)
