"""Draws the comparison of place searches from saved figures."""

import json
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

_OURS = {"top 5, cached": "placegraph, cached", "top 5, five keywords": "placegraph, nothing cached"}
_OTHERS = {
    "sp, lists ready": "SP, lists ready",
    "spp, lists ready": "SPP, lists ready",
    "forward only": "forward only, compiled",
    "SciPy search": "SciPy search per keyword",
    "bsp": "BSP",
}


def draw_chart(saved: Path, section: str, out: Path) -> None:
    figures, titles = json.loads(saved.read_text())[section], _OURS | _OTHERS
    names = sorted(titles, key=lambda name: -figures[name]["mean_ms"])
    means = [figures[name]["mean_ms"] for name in names]
    labels = [
        ("over " if figures[name].get("cut_off") else "")
        + (f"{mean:,.0f} ms" if mean >= 10 else f"{mean:.1f} ms")
        for name, mean in zip(names, means, strict=True)
    ]
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "placegraph", "font.family": "sans-serif"}):
        axes = (chart := Figure(figsize=(7.5, 2.9), layout="constrained")).subplots()
        colours = ["#0b6e75" if name in _OURS else "#b4bcc2" for name in names]
        axes.bar_label(axes.barh([titles[name] for name in names], means, color=colours), labels, padding=4)
        axes.set(
            xscale="log",
            xlim=(min(means) / 3, max(means) * 8),
            xlabel="mean milliseconds per query, log scale",
        )
        axes.set_title(f"Top 5 places, five keywords, {section}", loc="left")
        axes.spines[["top", "right"]].set_visible(False)
        chart.savefig(out, metadata={"Date": None, "Creator": None})
    print(f"\nThe chart is {out}")
