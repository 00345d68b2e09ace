"""Flags that several commands share. One that is not given leaves the default to the request's class."""

import json
from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated, Any

import typer

from ..model.errors import InvalidRequest

TUNING = "Tuning"
SERVER = "Server"


def flag(text: str, *names: str, panel: str | None = None, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **{"show_default": False, **more})


def given(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in values.items() if value not in (None, (), []) and value is not False
    }


def read_parameter_flags(assignments: Sequence[str]) -> dict[str, Any]:
    parameters = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not (name and equals):
            raise InvalidRequest(f"--parameter takes NAME=VALUE, not {assignment[:60]!r}", "parameters")
        try:
            # NaN and Infinity are no JSON, and stay text.
            parameters[name] = json.loads(text, parse_constant=str)
        except (ValueError, RecursionError):
            parameters[name] = text
    return parameters


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"


class PlaceFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    GEOJSON = "geojson"
    CSV = "csv"


Target = Annotated[
    str, typer.Argument(help="An index folder, or grpc://HOST:PORT[/NAME] (grpcs:// for TLS).")
]
Words = Annotated[list[str], typer.Argument(help="Keywords. 'muse*' matches every word that starts so.")]
Output = Annotated[Format, flag("How to print it.", "--format")]
PlaceOutput = Annotated[PlaceFormat, flag("How to print it.", "--format")]
Box = Annotated[str | None, flag("Only results inside this.", metavar="SOUTH,WEST,NORTH,EAST")]
Filter = Annotated[
    str | None, flag("A condition, such as \"wifi AND brand IN ('Alto', 'Brio')\".", metavar="CONDITION")
]
Fields = Annotated[
    list[str] | None,
    flag(
        "Also give this, such as phone or 'city.name AS town'. Repeatable.", "--field", metavar="EXPRESSION"
    ),
]
Now = Annotated[
    str | None,
    flag("The present, for opening hours, as 2026-05-03T10:00. Default: the clock.", metavar="TIME"),
]
Parameters = Annotated[
    list[str] | None,
    flag("The value of $NAME: JSON, or else text. Repeatable.", "--parameter", metavar="NAME=VALUE"),
]
Language = Annotated[str | None, flag("Prefer labels in this language, such as de.")]
MaxHops = Annotated[int | None, flag("The longest path to a keyword. Default: the index's.", panel=TUNING)]
Hubs = Annotated[
    str | None, flag("With avoid, no path turns round at a hub. Default cross.", metavar="cross|avoid")
]
Explain = Annotated[bool, flag("Report the work done.", "--explain")]
Timeout = Annotated[float | None, flag("Stop after this long. Default 10.", panel=TUNING)]
AllowPartial = Annotated[bool, flag("Answer even if a shard is down.", "--allow-partial", panel=SERVER)]
Token = Annotated[str | None, flag("The bearer token.", envvar="PLACEGRAPH_TOKEN", panel=SERVER)]
CaFile = Annotated[
    str | None, flag("Trust these TLS certificates.", envvar="PLACEGRAPH_CA_FILE", panel=SERVER)
]
