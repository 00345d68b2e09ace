"""Turns a document in any encoding, with any line ending, into UTF-8 with plain newlines."""

import codecs
import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from ..limits import SAMPLE_BYTES
from ..report import BadFile
from .streams import Chunks, peek

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
# Windows-1252 leaves five bytes undefined; those keep their Latin-1 meaning.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_STRAY_BYTES = {0xDC00 + byte: _WINDOWS_1252[byte] for byte in range(0x80, 0x100)}
_OTHER_SCRIPTS = [
    "cp1251",
    "koi8_r",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
]
_LEAST_TO_GUESS = 6


def as_utf8(chunks: Chunks, on_guess: Callable[[str], None], given: str | None = None) -> Chunks:
    head, chunks = peek(chunks, SAMPLE_BYTES)
    encoding = (
        _marked_encoding(head) or given or _unmarked_utf16(head, on_guess) or _other_script(head, on_guess)
    )
    if encoding == "utf-8-sig":
        _, chunks = peek(chunks, len(codecs.BOM_UTF8))
        return mend_utf8(_drop_first(chunks, len(codecs.BOM_UTF8)), on_guess)
    return _transcode(chunks, encoding) if encoding else mend_utf8(chunks, on_guess)


def with_plain_newlines(chunks: Chunks) -> Chunks:
    head, chunks = peek(chunks, SAMPLE_BYTES)
    yield from without_returns(chunks, returns_end_lines=b"\n" not in head)


def without_returns(chunks: Chunks, *, returns_end_lines: bool = False) -> Chunks:
    held = b""
    for chunk in chunks:
        chunk, held = held + chunk, b""
        if b"\r" in chunk:
            if chunk.endswith(b"\r"):
                chunk, held = chunk[:-1], b"\r"
            chunk = chunk.replace(b"\r\n", b"\n")
            if returns_end_lines:
                chunk = chunk.replace(b"\r", b"\n")
        yield chunk
    if held:
        yield b"\n"


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if not (declared := _XML_ENCODING.match(head)):
        return None
    name = declared[1].decode()
    try:
        # Refuses unknown names, and codecs that are not for text.
        readable = b"<?xml".decode(name, "replace") == "<?xml"
    except (LookupError, UnicodeError):
        raise BadFile(f"its XML declaration names the unknown encoding {name}; save it as UTF-8", 1) from None
    # Editors leave the declaration alone when they save in another encoding.
    return name if readable and codecs.lookup(name).name not in ("utf-8", "ascii", "iso8859-1") else None


def _unmarked_utf16(head: bytes, on_guess: Callable[[str], None]) -> str | None:
    start = head[:64]
    for encoding, zeros, text in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if len(start) >= 8 and 2 * zeros.count(0) > len(zeros) and 0 not in text:
            on_guess("UTF-16")
            return encoding
    return None


def _other_script(head: bytes, on_guess: Callable[[str], None]) -> str | None:
    """In Latin text, bytes beyond ASCII stand alone. Where they make up words, the script is another."""
    text = codecs.utf_8_decode(head, "surrogateescape", False)[0]
    strays = len(re.findall("[\udc80-\udcff]", text))
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*[\x80-\xff][\x40-\xff]?", head) if strays else []
    high = len(re.findall(rb"[\x80-\xff]", head)) if strays else 0
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", head))) if strays else 0
    if strays < _LEAST_TO_GUESS or 3 * strays < high or 2 * in_runs < high or b"\0\0" in head:
        return None
    # A few words are too little for statistics, but capitals only at their starts are a sure sign.
    cyrillic = b" ".join(words).decode("cp1251", "replace").split()
    if all(re.fullmatch("[А-ЯЁ]?[а-яё]+", word) for word in cyrillic) and any(map(str.istitle, cyrillic)):
        on_guess("cp1251")
        return "cp1251"
    import charset_normalizer

    guess = charset_normalizer.from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best()
    if guess:
        on_guess(guess.encoding)
    return guess.encoding if guess else None


def _drop_first(chunks: Chunks, size: int) -> Chunks:
    yield next(chunks)[size:]
    yield from chunks


def _transcode(chunks: Chunks, encoding: str) -> Chunks:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for chunk in chunks:
            yield decoder.decode(chunk).encode()
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        raise BadFile(f"it is not valid {encoding} ({error}); save it as UTF-8, or give --encoding") from None


def _checked_length(data: bytes) -> int:
    """That of the whole lines if they are UTF-8, or 0. Arrow checks many times faster than Python decodes."""
    offsets = np.array([0, end := data.rfind(b"\n") + 1], np.int64)
    try:
        pa.LargeStringArray.from_buffers(1, pa.py_buffer(offsets), pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return 0
    return end


def mend_utf8(chunks: Chunks, on_guess: Callable[[str], None]) -> Chunks:
    """Pass UTF-8 through, and read any other byte as Windows-1252, which covers Latin-1."""

    def mended(data: bytes, *, final: bool) -> tuple[bytes, int]:
        try:
            used = _checked_length(data)
            used += codecs.utf_8_decode(data[used:], "strict", final)[1]
            return data[:used], used
        except UnicodeDecodeError:
            on_guess("Windows-1252")
            text, used = codecs.utf_8_decode(data, "surrogateescape", final)
            return text.translate(_STRAY_BYTES).encode(), used

    held = b""
    for chunk in chunks:
        data = held + chunk
        valid, used = mended(data, final=False)
        held = data[used:]
        yield valid
    yield mended(held, final=True)[0]
