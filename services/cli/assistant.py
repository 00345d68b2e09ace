"""The command that serves assistants."""

from importlib.util import find_spec

from ..client.backend import is_remote
from ..client.graph import open
from ..model.errors import InvalidRequest
from . import flags
from .terminal import announce_compilation


def mcp(target: flags.Target, token: flags.Token = None, ca_file: flags.CaFile = None) -> None:
    """Serve the Model Context Protocol on standard input and output, for an assistant."""
    if not find_spec("mcp"):
        raise InvalidRequest(
            "this command needs the MCP SDK; run `pip install mcp`, or install placegraph[mcp]"
        )
    from ..assistant.server import tools_for

    if not is_remote(target):
        announce_compilation()
    with open(target, token=token, ca_file=ca_file) as graph:
        tools_for(graph).run("stdio")
