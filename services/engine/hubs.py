"""What the option `hubs` does to a query, and the note that names it."""

from .context import Context
from .describe import Describer


def avoids_hubs(context: Context, hubs: str) -> bool:
    """Where links only go forwards, there is nothing to avoid."""
    if hubs != "avoid" or context.index.manifest.links != "both":
        return False
    context.summary.hub_threshold = context.index.hubs.threshold
    return True


def note_crossed_hub(context: Context, describer: Describer) -> None:
    if describer.crossed_hub:
        context.note(
            f"A path turns round at “{describer.crossed_hub}”, which very many things point to. "
            "hubs=avoid leaves such paths out."
        )
