"""Turns a document in any encoding into UTF-8."""

import codecs
import json
import re
from collections.abc import Callable
from itertools import chain

import chardetng_py
import numpy as np
import pyarrow as pa

from ..limits import SAMPLE_BYTES
from ..report import BadFile
from .streams import Chunks, peek

_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
# What Windows writes under these names has more characters than their standards have.
_SUPERSETS = {"shift_jis": "cp932", "euc_kr": "cp949", "gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950"}
# Windows-1252 leaves five bytes undefined; those keep their Latin-1 meaning.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def codec_named(name: str) -> str:
    """Raises LookupError for a name that is unknown, or is not that of an encoding of text."""
    name = codecs.lookup(re.sub(r"(?i)^windows-(?=\d)", "cp", name)).name
    b"a".decode(name, "ignore")
    return _SUPERSETS.get(name, name)


def guess_encoding(sample: bytes) -> str:
    """UTF-8 that has a few stray bytes is still UTF-8."""
    strays = codecs.utf_8_decode(sample, "replace", False)[0].count("\ufffd")
    if 3 * strays <= len(sample) - len(sample.decode("ascii", "ignore")) or b"\0\0" in sample:
        return "utf-8"
    detector = chardetng_py.EncodingDetector()
    detector.feed(sample, last=False)
    # The domain favours Windows-1252 over other Latin code pages, which a few words cannot tell from it.
    return codec_named(detector.guess(tld=b"uk", allow_utf8=False))


def as_utf8(chunks: Chunks, on_guess: Callable[[str], None], given: str | None = None) -> Chunks:
    head, chunks = peek(chunks, SAMPLE_BYTES)
    wide = json.detect_encoding(head)
    if wide == "utf-8-sig":
        return mend_utf8(chain([next(chunks).removeprefix(codecs.BOM_UTF8)], chunks), on_guess)
    if stated := wide if wide in ("utf-16", "utf-32") else _declared(head) or given:
        return _transcoded(chunks, stated)
    is_wide = wide.startswith("utf-16") and 4 * head[:64].count(0) > len(head[:64]) and b"\0\0\0" not in head
    encoding = wide if is_wide else guess_encoding(head)
    if encoding in ("utf-8", "cp1252"):
        return mend_utf8(chunks, on_guess)
    on_guess(encoding)
    return _transcoded(chunks, encoding)


def _declared(head: bytes) -> str | None:
    if not (declared := _XML_ENCODING.match(head)):
        return None
    try:
        name = codec_named(declared[1].decode())
        is_readable = b"<?xml".decode(name, "replace") == "<?xml"
    except (LookupError, UnicodeError):
        cause = f"its XML declaration names the unknown encoding {declared[1].decode()}; save it as UTF-8"
        raise BadFile(cause, 1) from None
    # Editors leave the declaration alone when they save in another encoding.
    return name if is_readable and name not in ("utf-8", "ascii", "iso8859-1") else None


def _transcoded(chunks: Chunks, encoding: str) -> Chunks:
    try:
        yield from (text.encode() for text in codecs.iterdecode(chunks, encoding))
    except UnicodeError as error:
        raise BadFile(f"it is not valid {encoding} ({error}); save it as UTF-8, or give --encoding") from None


def mend_utf8(chunks: Chunks, on_guess: Callable[[str], None]) -> Chunks:
    """Passes UTF-8 through, and reads any other byte as Windows-1252, which covers Latin-1."""
    held = b""
    for chunk in chunks:
        if not held and chunk.isascii():
            yield chunk
            continue
        data = held + chunk
        checked = _checked_length(data)
        text, used = codecs.utf_8_decode(data[checked:], "surrogateescape", False)
        held = data[checked + used :]
        yield data[:checked] + _mended(text, on_guess)
    yield _mended(held.decode(errors="surrogateescape"), on_guess)


def _mended(text: str, on_guess: Callable[[str], None]) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError:
        on_guess("Windows-1252")
        return text.translate(_STRAY_BYTES).encode()


def _checked_length(data: bytes) -> int:
    """That of the whole lines if they are UTF-8, or 0. Arrow checks many times faster than Python decodes."""
    offsets = np.array([0, end := data.rfind(b"\n") + 1], np.int64)
    try:
        pa.LargeStringArray.from_buffers(1, pa.py_buffer(offsets), pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return 0
    return end
