"""Lists the public surface, a promise a line: protos, Python names, command flags and their defaults.

Run it to add what is new to the record. A test fails when a recorded line no longer holds.
"""

import dataclasses
import inspect
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import typer
from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorProto

import placegraph
from placegraph.cli.main import app
from placegraph.indexer.options import BuildOptions
from placegraph.v1 import results_pb2, service_pb2

RECORD = Path(__file__).parent.parent / "tests/project/released/surface.txt"


def proto_files() -> list[FileDescriptorProto]:
    return [
        FileDescriptorProto.FromString(each.DESCRIPTOR.serialized_pb) for each in (results_pb2, service_pb2)
    ]


def proto_surface(files: Iterable[FileDescriptorProto]) -> Iterator[str]:
    for file in files:
        for service in file.service:
            for call in service.method:
                takes = "stream " * call.client_streaming + call.input_type
                gives = "stream " * call.server_streaming + call.output_type
                yield f"rpc {file.package}.{service.name}.{call.name}({takes}) {gives}"
        for message in file.message_type:
            yield from _fields(file.package, message)


def _fields(scope: str, message: Any) -> Iterator[str]:
    for field in message.field:
        kind = field.type_name or FieldDescriptorProto.Type.Name(field.type).removeprefix("TYPE_").lower()
        repeated = "repeated " * (field.label == field.LABEL_REPEATED)
        group = f" in {message.oneof_decl[field.oneof_index].name}" if field.HasField("oneof_index") else ""
        yield f"field {scope}.{message.name}.{field.name} = {field.number} {repeated}{kind}{group}"
    for nested in message.nested_type:
        yield from _fields(f"{scope}.{message.name}", nested)


def _arguments(name: str, function: Any) -> Iterator[str]:
    yield f"python {name}"
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        where = f" at {position}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"python {name}({each.name}{default}){where}"


def python_surface() -> Iterator[str]:
    for name in placegraph.__all__:
        exported = getattr(placegraph, name)
        if not inspect.isclass(exported) or dataclasses.is_dataclass(exported) or issubclass(exported, tuple):
            yield from _arguments(name, exported)
        elif issubclass(exported, Exception):
            yield from (f"python {name} is {base.__name__}" for base in exported.__mro__[1:-2])
        else:
            for member, value in inspect.getmembers(exported):
                if not member.startswith("_"):
                    title = f"{name}.{member}"
                    yield from _arguments(title, value) if inspect.isfunction(value) else [f"python {title}"]
    yield from _arguments("build_index", BuildOptions)


def command_surface() -> Iterator[str]:
    for name, command in typer.main.get_command(app).commands.items():  # type: ignore[attr-defined]
        for parameter in command.params:
            yield from (
                f"command {name} {spelling}" for spelling in (*parameter.opts, *parameter.secondary_opts)
            )
            if parameter.envvar:
                yield f"command {name} ${parameter.envvar}"


def surface() -> set[str]:
    return {*proto_surface(proto_files()), *python_surface(), *command_surface()}


def recorded() -> set[str]:
    return set(RECORD.read_text().splitlines())


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | surface())))
