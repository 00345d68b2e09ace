"""UTF-8 and hexadecimal digits, for kernels that work on bytes."""

from .jit import Array, inline, wide

REPLACEMENT = 0xFFFD


@inline
def encode(out: Array, position: int, point: int) -> int:
    """Write a code point, and return the position after it."""
    if point < 0x80:
        out[position] = point
        return position + 1
    extra = 1 if point < 0x800 else 2 if point < 0x10000 else 3
    out[position] = ((0xFF80 >> extra) & 0xFF) | (point >> (6 * extra))
    for step in range(1, extra + 1):
        out[position + step] = 0x80 | ((point >> (6 * (extra - step))) & 0x3F)
    return position + extra + 1


@inline
def decode(data: Array, position: int, end: int) -> tuple[int, int]:
    """The code point at `position`, and the position after it. A bad byte reads as U+FFFD."""
    lead = wide(data[position])
    if lead < 0x80:
        return lead, position + 1
    extra = 1 if lead < 0xE0 else 2 if lead < 0xF0 else 3
    if lead < 0xC2 or lead > 0xF4 or position + extra >= end:
        return REPLACEMENT, position + 1
    point = lead & (0x3F >> extra)
    for step in range(1, extra + 1):
        if data[position + step] & 0xC0 != 0x80:
            return REPLACEMENT, position + 1
        point = point << 6 | (data[position + step] & 0x3F)
    shortest = 0x80 if extra == 1 else 0x800 if extra == 2 else 0x10000
    if point < shortest or point > 0x10FFFF or 0xD800 <= point <= 0xDFFF:
        return REPLACEMENT, position + 1
    return point, position + extra + 1


@inline
def read_hex(data: Array, start: int, digits: int, end: int) -> int:
    """The value of so many hexadecimal digits, or -1."""
    if start + digits > end:
        return -1
    value = 0
    for position in range(start, start + digits):
        byte = wide(data[position])
        if 0x30 <= byte <= 0x39:
            value = value * 16 + byte - 0x30
        elif 0x61 <= byte | 0x20 <= 0x66:
            value = value * 16 + (byte | 0x20) - 0x57
        else:
            return -1
    return value
