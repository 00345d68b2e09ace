"""Keeps machine code between runs, in a file for each kernel and each set of argument types.

Numba's own cache lists all of a kernel's types in one pickle, so one type that cannot be imported spoils
them all. It also trusts the bytes that it reads, and misses a change to a callee or to a constant.
"""

import os
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import xxhash
from numba.core import caching, compiler, serialize
from numba.core.types import containers

from .machine_cache import kernel_folder
from .sources import digest_with_imports, is_our_module

_CHECKSUM_BYTES = 16


def _classes_in(kinds: Iterable[Any]) -> Iterator[type]:
    for kind in kinds:
        if isinstance(kind, containers.BaseNamedTuple):
            yield kind.instance_class
        if isinstance(kind, containers.BaseTuple):
            yield from _classes_in(kind)


@cache
def _no_bitcode() -> bytes:
    return bytes(llvm.parse_assembly("").as_bitcode())


def _rebuilt(context: Any, library: tuple[str, str, tuple[bytes, bytes]], described: Any, *rest: Any) -> Any:
    """A kernel's bitcode is slow to parse, and is needed only to compile a caller. So that is put off."""
    name, kind, (machine_code, bitcode) = library
    # Numba would read these from the bitcode.
    context.codegen()._engine._defined_symbols |= {
        described.llvm_func_name,
        described.llvm_cpython_wrapper_name,
    }
    rebuilt = compiler.CompileResult._rebuild(
        context, (name, kind, (machine_code, _no_bitcode())), described, *rest
    )
    rebuilt.library._get_module_for_linking = cache(partial(llvm.parse_bitcode, bitcode))
    return rebuilt


class KernelCache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__qualname__
        self._is_ours = is_our_module(self._module)

    def _entry(self, signature: Any) -> tuple[Path, bytes] | None:
        """Its file, and a stamp of its sources. Code from elsewhere, such as a ranking, is never kept."""
        classes = list(_classes_in(signature))
        modules = [self._module, *(each.__module__ for each in classes)]
        if not (self._is_ours and all(map(is_our_module, modules))):
            return None
        key = xxhash.xxh3_64_hexdigest(repr((modules, list(map(str, signature)))).encode())
        stamp = b"".join(map(digest_with_imports, sorted(set(modules))))
        return kernel_folder() / f"{self._module}.{self._name}-{key}", stamp + key.encode()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None has the kernel compiled, which is the remedy for whatever is wrong with a file."""
        with suppress(Exception):
            if entry := self._entry(signature):
                content = entry[0].read_bytes()
                checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == xxhash.xxh3_128_digest(entry[1] + pickled):
                    return _rebuilt(context, *pickle.loads(pickled))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals or not (entry := self._entry(signature)):
            return
        (path, stamp), pickled = entry, serialize.dumps(compiled._reduce())
        # A full disk only means that the next process compiles again.
        with suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                (whole := Path(folder, "kernel")).write_bytes(
                    xxhash.xxh3_128_digest(stamp + pickled) + pickled
                )
                os.replace(whole, path)
