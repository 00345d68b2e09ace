"""Tells each replica what the others have stored, so that no query waits for Redis only to find nothing.

It is one value in Redis, to which a writer appends a line for each name. Readers follow it from where they
last stopped. Whatever goes wrong with it, the worst is a lookup in vain or a result derived again.
"""

import redis
import xxhash

_MARK_BYTES = 16
# Some 60,000 names. Past it the older half is dropped, and those values expire unseen.
_LARGEST_BYTES = 1 << 20


def _mark(name: str) -> bytes:
    return xxhash.xxh3_64_hexdigest(name.encode()).encode()


def is_wrong_type(reply: object) -> bool:
    """Whether Redis said that a key holds something other than a string, which a write may replace."""
    return isinstance(reply, redis.ResponseError) and "WRONGTYPE" in str(reply)


class Catalogue:
    def __init__(self, client: redis.Redis, key: str, expiry_seconds: int) -> None:
        self._client, self._key, self._expiry_seconds = client, key, expiry_seconds
        self._marks: set[bytes] = set()
        # How much has been read, and the last of that, by which a value that was replaced is known.
        self._length, self._tail = 0, b""

    def __contains__(self, name: str) -> bool:
        return _mark(name) in self._marks

    def discard(self, name: str) -> None:
        self._marks.discard(_mark(name))

    def announce(self, name: str) -> None:
        line = b"\n" + _mark(name) + b"\n"
        # This replica may read the value even if the others cannot be told of it.
        self._marks.add(_mark(name))
        both = self._client.pipeline(transaction=False)
        both.append(self._key, line)
        both.expire(self._key, self._expiry_seconds)
        length, expiry = both.execute(raise_on_error=False)
        if is_wrong_type(length):
            self._client.set(self._key, line, ex=self._expiry_seconds)
            return
        for reply in (length, expiry):
            if isinstance(reply, Exception):
                raise reply
        if length > _LARGEST_BYTES:
            self._client.set(self._key, self._read(-_LARGEST_BYTES // 2, -1), ex=self._expiry_seconds)

    def follow(self) -> None:
        start = self._length - len(self._tail)
        text, marks = self._read(start, start + 2 * _LARGEST_BYTES), self._marks
        if not text.startswith(self._tail):
            start, text, marks = 0, self._read(0, 2 * _LARGEST_BYTES), set()
        news = text[len(self._tail) if marks is self._marks else 0 :]
        marks.update(each for each in news.split(b"\n") if len(each) == _MARK_BYTES)
        self._marks, self._length, self._tail = marks, start + len(text), text[-_MARK_BYTES:]

    def _read(self, start: int, end: int) -> bytes:
        try:
            text = self._client.getrange(self._key, start, end)
        except redis.ResponseError as error:
            if not is_wrong_type(error):
                raise
            return b""
        if not isinstance(text, bytes):
            raise TypeError("the server does not answer as Redis does")
        return text
