"""Draws the comparison of place searches from saved figures."""

import json
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

_TITLES = {
    "placegraph": "placegraph, nothing cached",
    "SP": "SP, fields ready",
    "SPP": "SPP, fields ready",
    "Forward only": "forward only, compiled",
    "SciPy": "SciPy search per keyword",
    "BSP": "BSP",
}


def draw_chart(saved: Path, out: Path) -> None:
    if not (table := json.loads(saved.read_text()).get("baselines-synthetic")):
        return
    names = sorted(_TITLES, key=lambda name: -table["rows"][name]["Median ms"])
    medians = [table["rows"][name]["Median ms"] for name in names]
    labels = [f"{median:,.0f} ms" if median >= 10 else f"{median:.1f} ms" for median in medians]
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "placegraph", "font.family": "sans-serif"}):
        axes = (chart := Figure(figsize=(7.5, 2.9), layout="constrained")).subplots()
        colours = ["#0b6e75" if name == "placegraph" else "#b4bcc2" for name in names]
        axes.bar_label(
            axes.barh([_TITLES[name] for name in names], medians, color=colours), labels, padding=4
        )
        axes.set(
            xscale="log",
            xlim=(min(medians) / 3, max(medians) * 8),
            xlabel="median milliseconds per query, log scale",
        )
        axes.set_title(
            f"Top 5 places, five keywords, {table['heading'].removeprefix('Baseline on ')}", loc="left"
        )
        axes.spines[["top", "right"]].set_visible(False)
        chart.savefig(out, metadata={"Date": None, "Creator": None})
    print(f"\nThe chart is {out}")
