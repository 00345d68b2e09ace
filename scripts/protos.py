"""Generates the stubs and the OpenAPI description from the protos; with --check, fails if they differ."""

import json
import sys
import tempfile
from pathlib import Path

from google.protobuf.descriptor_pb2 import FileDescriptorSet
from grpc_tools import protoc
from openapi import describe

ROOT = Path(__file__).parent.parent
STUBS = ROOT / "services" / "v1"


def generate() -> dict[str, str]:
    protos = sorted(str(path) for path in (ROOT / "protos").rglob("*.proto"))
    with tempfile.TemporaryDirectory() as out:
        outputs = [f"--{kind}_out={out}" for kind in ("python", "pyi", "grpc_python")]
        outputs += [f"--descriptor_set_out={out}/descriptors", "--include_source_info"]
        if protoc.main(["protoc", f"-I{ROOT / 'protos'}", *outputs, *protos]):
            sys.exit("The protos do not compile.")
        stubs = Path(out).rglob("*_pb2*")
        texts = {path.name: path.read_text() for path in stubs if path.name != "results_pb2_grpc.py"}
        described = describe(FileDescriptorSet.FromString(Path(out, "descriptors").read_bytes()))
        return texts | {"openapi.json": json.dumps(described, indent=1) + "\n"}


def main() -> None:
    generated = generate()
    if "--check" not in sys.argv:
        for name, text in generated.items():
            (STUBS / name).write_text(text)
    elif generated != {
        path.name: path.read_text() for path in (*STUBS.glob("*_pb2*"), *STUBS.glob("*.json"))
    }:
        sys.exit("The files in services/v1 do not match the protos; run `make protos`.")


if __name__ == "__main__":
    main()
