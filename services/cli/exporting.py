"""The command that writes all facts."""

import sys
import warnings
from pathlib import Path
from typing import Annotated

from ..client.backend import is_remote
from ..client.graph import open
from . import flags
from .flags import flag
from .terminal import announce_compilation, warn


def export(
    target: flags.Target,
    out: Annotated[
        Path | None, flag("Write this file, all or nothing. Default: standard output.", "--out")
    ] = None,
    token: flags.Token = None,
    ca_file: flags.CaFile = None,
) -> None:
    """Write all facts as N-Triples."""
    if not is_remote(target):
        announce_compilation()
    with open(target, token=token, ca_file=ca_file) as graph, warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: warn(f"warning: {message}")
        graph.export(out if out and out != Path("-") else sys.stdout.buffer)
