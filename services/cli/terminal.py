"""Writes text from the data so that it stays text."""

import json
import re
import sys
from typing import Any

from rich.console import Console, RenderableType
from rich.text import Text

# Control characters, line separators, and the marks that reorder what follows them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_TRAILING_SPACES = re.compile(" +$", re.MULTILINE)
_WIDTH_WHEN_PIPED = 160


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def plain(text: str, style: str = "") -> Text:
    """Rich reads no markup in a `Text`."""
    return Text(printable(text), style)


def show(*parts: RenderableType) -> None:
    console = Console(
        markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else _WIDTH_WHEN_PIPED
    )
    for part in parts:
        # A lone line is left whole, for the terminal to wrap, so that it can be copied.
        with console.capture() as drawn:
            console.print(part, soft_wrap=isinstance(part, Text))
        print(_TRAILING_SPACES.sub("", drawn.get()), end="", flush=True)


def show_json(document: dict[str, Any]) -> None:
    is_unicode = sys.stdout.encoding.lower().startswith("utf")
    text = json.dumps(document, ensure_ascii=not is_unicode, indent=2)
    print(_UNPRINTABLE.sub(lambda found: "\n" if found[0] == "\n" else f"\\u{ord(found[0]):04x}", text))


def warn(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def announce_compilation() -> None:
    from ..native.jit import on_first_compilation

    on_first_compilation(
        lambda: warn("Compiling for this machine. `placegraph compile` does it all at once.")
    )
