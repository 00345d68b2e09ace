"""Generates the Python stubs from the protos; with --check, fails if the committed ones differ."""

import sys
import tempfile
from pathlib import Path

from grpc_tools import protoc

ROOT = Path(__file__).parent.parent
STUBS = ROOT / "services" / "v1"


def generate() -> dict[str, str]:
    protos = sorted(str(path) for path in (ROOT / "protos").rglob("*.proto"))
    with tempfile.TemporaryDirectory() as out:
        outputs = [f"--{kind}_out={out}" for kind in ("python", "pyi", "grpc_python")]
        if protoc.main(["protoc", f"-I{ROOT / 'protos'}", *outputs, *protos]):
            sys.exit("The protos do not compile.")
        stubs = Path(out).rglob("*_pb2*")
        return {path.name: path.read_text() for path in stubs if path.name != "results_pb2_grpc.py"}


def main() -> None:
    generated = generate()
    if "--check" not in sys.argv:
        for name, text in generated.items():
            (STUBS / name).write_text(text)
    elif generated != {path.name: path.read_text() for path in STUBS.glob("*_pb2*")}:
        sys.exit("The stubs in services/v1 do not match the protos; run `make protos`.")


if __name__ == "__main__":
    main()
