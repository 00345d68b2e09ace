"""XML as a stream of small trees, and HTML as plain text."""

import html
import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..files.streams import Chunks, peek
from ..limits import MAX_IN_MEMORY_BYTES, MAX_NESTING, MIB, SAMPLE_BYTES
from ..report import BadFile
from ..tables.cells import cell_of

# The text is UTF-8 by now, whatever it declares.
_DECLARATION = re.compile(rb"\A\s*(?:<\?xml\s[^>]*>)?")
_HIDDEN = re.compile(r"<(script|style|head)\b.*?(?:</\1\s*>|\Z)|<!--.*?(?:-->|\Z)", re.I | re.DOTALL)
_INLINE_TAG = re.compile(r"</?(?:a|b|i|u|em|strong|span|font|su[bp])(?:\s[^<>]*)?>", re.IGNORECASE)
_TAG = re.compile(r"<[/!?]?[A-Za-z][\w:.-]*(?:\s[^<>]*)?/?>")
_BYTES_AT_ONCE = 256 << 10
_END_TAG = re.compile(r"</(?:a|b|i|u|em|strong|span|font|p|div|h\d|t[dr]|li)\s*>|<br\s*/?>", re.IGNORECASE)
_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?", re.ASCII)
# The attribute that holds an element's prefix.
PREFIX = ":"


def plain_text(markup: str) -> str:
    if not (_TAG.search(markup) or "&" in markup):
        return markup.strip()
    return " ".join(html.unescape(_TAG.sub(" ", _INLINE_TAG.sub("", _HIDDEN.sub(" ", markup)))).split())


def stated_text(text: str) -> str:
    """Of a field that is plain text, such as `Gate <South>`. Some tools put HTML there all the same."""
    return plain_text(text) if _END_TAG.search(text) else text.strip()


def number_or_text(text: str) -> str:
    """XML writes every number with a decimal point."""
    return cell_of(Decimal(text)) if _NUMBER.fullmatch(text) else text


def without_declaration(chunks: Chunks) -> Chunks:
    _, chunks = peek(chunks, SAMPLE_BYTES)
    yield _DECLARATION.sub(lambda found: b"\n" * found[0].count(b"\n"), next(chunks, b""))
    yield from chunks


class Trees:
    """Builds each element of the wanted names, and forgets all else. Names lose their prefixes."""

    def __init__(
        self, syntax: str, wanted: Collection[str] = (), group: str = "", *, keeps_prefixes: bool = False
    ) -> None:
        """`group` is an element, such as a folder, whose <name> counts for all that is in it."""
        self.names_seen, self._keeps_prefixes = set[str](), keeps_prefixes
        self._syntax, self._wanted, self._group, self._group_names = syntax, wanted, group, list[str]()
        self._open, self._done = list[str](), list[tuple[tuple[str, ...], Element]]()
        self._builder: TreeBuilder | None = None
        self._depth_of_tree = self._bytes_held = 0
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = self._refuse_entity

    def read(self, chunks: Chunks) -> Iterator[tuple[tuple[str, ...], Element]]:
        """Each with the names of the groups that it is in."""
        for chunk in without_declaration(chunks):
            for start in range(0, len(chunk), _BYTES_AT_ONCE):
                self._feed(chunk[start : start + _BYTES_AT_ONCE])
                done, self._done = self._done, []
                yield from done
        self._feed(b"")
        yield from self._done

    def checked(self, chunks: Chunks) -> Chunks:
        """Passes the document on to another parser, as far as it is sound."""
        for chunk in filter(None, without_declaration(chunks)):
            self._feed(chunk)
            yield chunk
        self._feed(b"")

    def _feed(self, data: bytes) -> None:
        self._bytes_held += len(data) * bool(self._builder)
        if self._bytes_held > MAX_IN_MEMORY_BYTES // 8:
            raise BadFile(f"one of its features is over {MAX_IN_MEMORY_BYTES // 8 // MIB} MiB; simplify it")
        try:
            self._parser.Parse(data, not data)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code) if data else "it ends too early"
            message = f"it is not a whole {self._syntax} file ({cause}); mend it, or fetch it again"
            raise BadFile(message, error.lineno) from None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        prefix, _, name = name.rpartition(":")
        if prefix and self._keeps_prefixes:
            attributes[PREFIX] = prefix
        if not self._builder:
            self.names_seen.add(name)
            if name == self._group:
                self._group_names.append("")
            elif name in self._wanted or (name == "name" and self._open[-1:] == [self._group]):
                self._builder, self._depth_of_tree, self._bytes_held = TreeBuilder(), len(self._open), 0
                self._parser.CharacterDataHandler = self._builder.data
        if self._builder:
            self._builder.start(name, attributes)
        self._open.append(name)
        if len(self._open) > MAX_NESTING:
            raise BadFile(f"XML nests over {MAX_NESTING} deep; flatten it", self._parser.CurrentLineNumber)

    def _end(self, _: str) -> None:
        name = self._open.pop()
        if not self._builder:
            if name == self._group:
                self._group_names.pop()
            return
        element = self._builder.end(name)
        if len(self._open) == self._depth_of_tree:
            self._builder = self._parser.CharacterDataHandler = None
            if name in self._wanted:
                self._done.append((tuple(self._group_names), element))
            else:
                self._group_names[-1] = stated_text(element.text or "")

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise BadFile(f"it declares the XML entity {name}; write it out", self._parser.CurrentLineNumber)
