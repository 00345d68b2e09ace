"""Keeps the decoding of large requests off the event loop, and their remains from piling up."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..native.allocator import Sweeper
from ..wire.bounds import SMALL_BYTES

_Decoded = TypeVar("_Decoded")

# With more, the loop would wait for the interpreter's lock behind each, and all would take memory at once.
_thread = ThreadPoolExecutor(1)
_sweeper = Sweeper()


def sweep_soon() -> None:
    _thread.submit(_sweeper.sweep_if_grown)


async def decoded(decode: Callable[[], _Decoded], size_bytes: int) -> _Decoded:
    if size_bytes <= SMALL_BYTES:
        return decode()
    sweep_soon()
    return await asyncio.get_running_loop().run_in_executor(_thread, decode)
