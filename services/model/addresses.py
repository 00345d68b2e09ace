"""Where the indexes of a server are, and what requests call them."""

import os
import re
from collections.abc import Iterable
from pathlib import Path, PurePath

from .errors import InvalidRequest, shown

_NAMED = re.compile(r"(?P<name>\w[\w.-]{0,63})=(?P<address>.*)", re.DOTALL)
_URL = re.compile(r"[A-Za-z][A-Za-z0-9]+://")
_IN_BUCKET = re.compile(r"s3://[\w.-]+(?:/[^?#]*)?", re.ASCII)


def is_on_object_storage(address: object) -> bool:
    """Any other URL is refused, so that it is not taken for a folder of a strange name."""
    if not (isinstance(address, str) and _URL.match(address)):
        return False
    if not _IN_BUCKET.fullmatch(address):
        raise InvalidRequest(f"{shown(address)} is no place for an index; give a folder, or s3://BUCKET/PATH")
    return True


def named_addresses(entries: Iterable[str]) -> dict[str, str]:
    """Reads `NAME=ADDRESS` and `ADDRESS`, in order. Without a name, `towns.idx` is called `towns`."""
    addresses: dict[str, str] = {}
    for entry in entries:
        # A folder may have = in its own name.
        named = None if os.path.exists(entry) else _NAMED.fullmatch(entry)
        if not (address := named["address"] if named else entry):
            raise InvalidRequest(f"{shown(entry)} names no index; write FOLDER or NAME=FOLDER", "index")
        # Not resolved: a link that is pointed at a new index is a publish too.
        address = address.rstrip("/") if is_on_object_storage(address) else str(Path(address).absolute())
        name = named["name"] if named else PurePath(address).name.removesuffix(".idx")
        if name in addresses:
            raise InvalidRequest(
                f"two indexes are called {shown(name)}; give each its own name, as NAME=FOLDER", "index"
            )
        addresses[name] = address
    return addresses
