"""Fingerprints of the package's source, by which kept machine code is known to be current."""

import os
import re
from functools import cache
from pathlib import Path

import xxhash

PACKAGE = Path(__file__).parent.parent
_NAME = str(__package__).rpartition(".")[0]
# The package imports itself only in this way.
_IMPORT = re.compile(rb"from (\.+)([\w.]*) import (\w+(?:, \w+)*)?")


@cache
def _sources() -> dict[str, bytes]:
    """By module. They are read once, so a file that is edited later cannot vouch for the code in memory."""
    found = {}
    for folder, children, files in os.walk(PACKAGE):
        children[:] = sorted(child for child in children if child != "__pycache__")
        package = _NAME + folder.removeprefix(str(PACKAGE)).replace(os.sep, ".")
        for name in sorted(files):
            if name.endswith(".py"):
                with open(os.path.join(folder, name), "rb") as source:
                    found[f"{package}.{name[:-3]}"] = source.read()
    return found


def is_our_module(module: str) -> bool:
    return module in _sources()


@cache
def _imported_by(module: str) -> frozenset[str]:
    found = set()
    for dots, path, names in _IMPORT.findall(_sources()[module]):
        base = ".".join(filter(None, [module.rsplit(".", len(dots))[0], path.decode()]))
        found |= {base, *(f"{base}.{name}" for name in names.decode().split(", "))}
    return frozenset(filter(is_our_module, found))


@cache
def _own_digest(module: str) -> bytes:
    return xxhash.xxh3_64_digest(module.encode() + _sources()[module])


@cache
def digest_with_imports(module: str) -> bytes:
    """Of a module and all that it imports: all that its kernels can call or read."""
    reached, newest = {module}, {module}
    while newest := set[str]().union(*map(_imported_by, newest)) - reached:
        reached |= newest
    return xxhash.xxh3_64_digest(b"".join(map(_own_digest, sorted(reached))))


def digest_of_package() -> str:
    return xxhash.xxh3_64_hexdigest(b"".join(map(_own_digest, _sources())))
