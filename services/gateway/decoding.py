"""Keeps the decoding of large requests off the event loop."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..wire.bounds import SMALL_BYTES

_Decoded = TypeVar("_Decoded")

# With more, the loop would wait for the interpreter's lock behind each, and all would take memory at once.
_thread = ThreadPoolExecutor(1)


async def decoded(decode: Callable[[], _Decoded], size_bytes: int) -> _Decoded:
    if size_bytes <= SMALL_BYTES:
        return decode()
    return await asyncio.get_running_loop().run_in_executor(_thread, decode)
