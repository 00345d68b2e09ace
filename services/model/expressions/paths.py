"""Reads and writes paths, bare and in double quotes."""

import re

from .syntax import PathStep
from .tokens import KEYWORDS, PATH

_IRI = r'<(?P<iri>[A-Za-z][A-Za-z0-9+.-]*+:[^\s<>"]*+)>'
# `^` and `+` mean something only at the ends of a step.
_STEP = re.compile(
    rf"(?P<backward>\^)?(?:{_IRI}|(?P<name>(?:\\[.^+<\\]|[^.+]|\+(?!\.|\Z))*+))(?P<repeated>\+)?(?=\.|\Z)"
)
_ESCAPED = re.compile(r"\\([.^+<\\])")
_TO_ESCAPE = re.compile(r"[.^+\\]|^<")
_BARE = re.compile(PATH)


def bare_steps(token: str, at: int) -> tuple[PathStep, ...]:
    steps = []
    for name in token.split("."):
        steps.append(PathStep(name, at=at))
        at += len(name) + 1
    return tuple(steps)


def quoted_steps(token: str, at: int) -> tuple[PathStep, ...]:
    """A step's name may be empty."""
    steps, start, end = [], 1, len(token) - 1
    while start <= end and (step := _STEP.match(token, start, end)):
        name = step["iri"] or unescaped(step["name"].replace('""', '"'))
        steps.append(
            PathStep(name, bool(step["backward"]), bool(step["repeated"]), bool(step["iri"]), at + start)
        )
        start = step.end() + 1
    return tuple(steps)


def unescaped(name: str) -> str:
    return _ESCAPED.sub(r"\1", name) if "\\" in name else name


def path_text(steps: tuple[PathStep, ...]) -> str:
    text = ".".join(map(_step_text, steps))
    if _BARE.fullmatch(text) and not (text.isascii() and text.upper() in KEYWORDS):
        return text
    return '"' + text.replace('"', '""') + '"'


def _step_text(step: PathStep) -> str:
    name = f"<{step.name}>" if step.is_iri else _TO_ESCAPE.sub(r"\\\g<0>", step.name)
    return "^" * step.is_backward + name + "+" * step.is_repeated
