"""Describes the HTTP routes in OpenAPI 3.1, from the protos and their comments."""

from typing import Any

from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field
from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet

from placegraph.wire.routes import PATHS

_SCALARS = {
    Field.TYPE_STRING: "string",
    Field.TYPE_BYTES: "string",
    Field.TYPE_BOOL: "boolean",
    Field.TYPE_DOUBLE: "number",
    Field.TYPE_FLOAT: "number",
    Field.TYPE_INT32: "integer",
    Field.TYPE_INT64: "integer",
}
# In a query string these messages are written as text.
_AS_TEXT = {"near": "LAT,LON, or the name or IRI of a place.", "box": "SOUTH,WEST,NORTH,EAST, in degrees."}
# What JSON has in place of the protos' typed values: plain ones, in objects that keep their order.
_SCALAR = {"type": ["string", "number", "boolean", "null"]}
_VALUE = {"type": [*_SCALAR["type"], "array", "object"], "items": _SCALAR}
_PLAIN_TYPES = {
    "Scalar": _SCALAR,
    "Field": {"type": "object", "additionalProperties": _VALUE},
    "Facet": {"type": "object", "additionalProperties": {"$ref": "#/components/schemas/Facet"}},
}
_ERROR = {
    "type": "object",
    "description": "A failure: the whole body, or the last line of a stream.",
    "required": ["error"],
    "properties": {
        "error": {
            "type": "object",
            "properties": {name: {"type": "string"} for name in ("code", "message", "field")},
        }
    },
}


def _reference(type_name: str) -> dict[str, Any]:
    return {"$ref": f"#/components/schemas/{type_name.rpartition('.')[2]}"}


def _comments(file: FileDescriptorProto) -> dict[tuple[int, ...], str]:
    return {
        tuple(each.path): " ".join(each.leading_comments.split()) for each in file.source_code_info.location
    }


def _field_schema(field: Field, message: Any) -> dict[str, Any]:
    if entry := next(
        (each for each in message.nested_type if field.type_name.endswith(f".{each.name}")), None
    ):
        return {"type": "object", "additionalProperties": _field_schema(entry.field[1], entry)}
    if plain := _PLAIN_TYPES.get(field.type_name.rpartition(".")[2]):
        return plain
    one = _reference(field.type_name) if field.type_name else {"type": _SCALARS[field.type]}
    if field.label == Field.LABEL_REPEATED:
        return {"type": "array", "items": one}
    return {"anyOf": [one, {"type": "null"}]} if field.type_name else one


def _schemas(file: FileDescriptorProto) -> dict[str, Any]:
    comments, messages = _comments(file), FileDescriptorProto.MESSAGE_TYPE_FIELD_NUMBER
    return {
        message.name: {
            "type": "object",
            "description": comments[messages, number],
            "properties": {
                field.name: _field_schema(field, message)
                | {"description": comments[messages, number, message.FIELD_FIELD_NUMBER, position]}
                for position, field in enumerate(message.field)
            },
        }
        for number, message in enumerate(file.message_type)
    }


def _adapt_to_json(schemas: dict[str, Any]) -> None:
    """Where the JSON differs from the protos."""
    for name in ("Field", "Scalar", "ScalarList"):
        del schemas[name]
    del schemas["Facet"]["properties"]["name"]
    schemas["Reading"]["properties"]["query"]["type"] = "object"
    schemas["FindResponse"] = {
        "type": "object",
        "description": schemas["AskResponse"]["description"],
        "properties": {"row": _reference("Row"), "summary": _reference("Summary")},
    }


def _parameter(name: str, schema: dict[str, Any]) -> dict[str, Any]:
    parameter = {"name": name, "in": "query", "description": _AS_TEXT.get(name, schema["description"])}
    if name in _AS_TEXT:
        return parameter | {"schema": {"type": "string"}}
    typed = {"schema": {key: value for key, value in schema.items() if key != "description"}}
    return parameter | ({"content": {"application/json": typed}} if schema["type"] == "object" else typed)


def _operations(method: Any, summary: str, schemas: dict[str, Any]) -> dict[str, Any]:
    kind, described = "application/json", "The answer."
    if method.server_streaming:
        kind, described = (
            "application/x-ndjson",
            "A line of JSON for each result, and then one for the summary.",
        )
    responses = {
        "200": {"description": described, "content": {kind: {"schema": _reference(method.output_type)}}},
        "default": {
            "description": "A failure.",
            "content": {"application/json": {"schema": _reference("Error")}},
        },
    }
    body = {"content": {"application/json": {"schema": _reference(method.input_type)}}}
    operations = {"post": {"operationId": method.name, "requestBody": body}}
    if not method.client_streaming and method.name != "Write":
        request = schemas[method.input_type.rpartition(".")[2]]
        parameters = [_parameter(name, schema) for name, schema in request["properties"].items()]
        operations["get"] = {"operationId": f"{method.name}ByQuery", "parameters": parameters}
    return {verb: each | {"summary": summary, "responses": responses} for verb, each in operations.items()}


def describe(files: FileDescriptorSet) -> dict[str, Any]:
    schemas = {name: schema for file in files.file for name, schema in _schemas(file).items()}
    _adapt_to_json(schemas)
    for name in ("rows", "ids"):
        schemas["WriteRequest"]["properties"][name] |= {"type": "array", "items": {}}
    [file] = [file for file in files.file if file.service]
    comments, service = _comments(file), (FileDescriptorProto.SERVICE_FIELD_NUMBER, 0)
    return {
        "openapi": "3.1.0",
        "info": {"title": "placegraph", "version": "1", "description": "Keyword search over one RDF graph."},
        # The token is needed only if the server was given one.
        "security": [{}, {"token": []}],
        "paths": {
            PATHS[method.name]: _operations(
                method, comments[(*service, file.service[0].METHOD_FIELD_NUMBER, number)], schemas
            )
            for number, method in enumerate(file.service[0].method)
            if method.name in PATHS
        },
        "components": {
            "schemas": schemas | {"Error": _ERROR},
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }
