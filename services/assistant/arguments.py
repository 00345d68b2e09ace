"""Keeps the tools' schemas short, and refuses an argument that a tool does not have."""

from typing import Any

from mcp.server import MCPServer
from mcp.server.mcpserver.exceptions import ToolError
from mcp.types import Tool

_EMPTY = (None, "")


class StrictServer(MCPServer):
    """The SDK would drop an unknown argument, such as `where`, and so answer another question."""

    async def list_tools(self) -> list[Tool]:
        tools = await super().list_tools()
        return [tool.model_copy(update={"input_schema": _short(tool.input_schema)}) for tool in tools]

    async def call_tool(self, name: str, arguments: dict[str, Any], context: Any = None) -> Any:
        for tool in await self.list_tools():
            if tool.name == name:
                arguments = _checked(arguments, tool.input_schema["properties"])
        return await super().call_tool(name, arguments, context)


def _short(schema: dict[str, Any]) -> dict[str, Any]:
    """Any argument that is not required may be left out, so none need say that it may be null."""
    properties = {}
    for name, own in schema["properties"].items():
        plain = own["anyOf"][0] | own if "anyOf" in own else own
        dropped = ["anyOf", "additionalProperties", *["default"] * (own.get("default") in _EMPTY)]
        properties[name] = {key: value for key, value in plain.items() if key not in dropped}
    return schema | {"properties": properties}


def _checked(arguments: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    if unknown := sorted(arguments.keys() - known.keys()):
        raise ToolError(f"there is no argument {unknown[0][:60]!r}; there are {', '.join(known)}")

    def is_lone_entry(name: str, value: object) -> bool:
        # The SDK reads a list that was sent as JSON text.
        return known[name]["type"] == "array" and isinstance(value, str) and not value.startswith("[")

    given = {name: value for name, value in arguments.items() if value is not None}
    return {name: [value] if is_lone_entry(name, value) else value for name, value in given.items()}
