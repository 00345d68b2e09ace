"""Reads an expression, by precedence climbing."""

import math

from ..checks import check_text
from ..errors import InvalidRequest
from .mistakes import mistake, unexpected
from .paths import bare_steps, quoted_steps, unescaped
from .shapes import how_to_write, is_shape_kind, is_well_formed
from .syntax import (
    Call,
    Everything,
    Expression,
    ListOf,
    Named,
    Operation,
    Parameter,
    Path,
    Shape,
    SortKey,
    Value,
    parts_of,
)
from .tokens import (
    BINDING,
    BOTH,
    COMPARISON,
    CONSTANTS,
    DENIAL,
    EITHER,
    KEYWORDS,
    MOST_BYTES,
    MOST_LEVELS,
    SIGN,
    SUM,
    TOKEN,
    is_too_long,
    number_of,
    unquoted,
)

_TOO_DEEP = (
    f"this is nested more than {MOST_LEVELS} levels deep; use fewer brackets, or IN for a choice of values"
)


def parse(text: str, field: str) -> Expression:
    """`field` is the part of the request that holds the text."""
    parser = _Parser(text, field)
    expression = parser.whole()
    parser.finish()
    return expression


def parse_named(text: str, field: str) -> Named:
    parser = _Parser(text, field)
    expression = parser.whole()
    name = parser.given_name() or text.strip()
    parser.finish()
    return Named(expression, name)


def parse_sort(text: str, field: str) -> SortKey:
    parser = _Parser(text, field)
    is_descending = parser.skip("-")
    expression = parser.whole()
    parser.finish()
    return SortKey(expression, is_descending)


class _Parser:
    """Looks at one token. Its `kind` is a symbol, a keyword in capitals, or a group's name in `TOKEN`."""

    __slots__ = ("at", "field", "kind", "level", "matches", "text", "token", "tokens_read")

    def __init__(self, text: str, field: str) -> None:
        if isinstance(text, str) and is_too_long(text):
            limit = f"{MOST_BYTES // 1024} KiB"
            raise InvalidRequest(f"{field} is longer than {limit}; pass long lists as parameters", field)
        check_text(field, text, MOST_BYTES)
        self.text, self.field = text, field
        self.matches = TOKEN.finditer(text)
        self.level = self.tokens_read = 0
        self.advance()

    def advance(self) -> None:
        match = next(self.matches)
        kind = match.lastgroup or ""
        self.token = token = match[kind]
        self.at = match.start(kind)
        self.tokens_read += 1
        if kind == "symbol":
            kind = token
        elif kind == "name" and (word := token.upper()) in KEYWORDS and token.isascii():
            kind = word
        self.kind = kind

    def skip(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def mistake(self, at: int, message: str) -> InvalidRequest:
        return mistake(self.field, self.text, at, message)

    def unexpected(self, wanted: str) -> InvalidRequest:
        return unexpected(self.field, self.text, self.at, self.token, wanted)

    def whole(self) -> Expression:
        expression = self.argument()
        # A chain such as `a + b + c` deepens the tree with no bracket.
        if self.tokens_read > MOST_LEVELS:
            parts = [expression]
            for _ in range(MOST_LEVELS + 1):
                parts = [inner for part in parts for inner in parts_of(part)]
                if not parts:
                    return expression
            raise self.mistake(parts[0].at, _TOO_DEEP)
        return expression

    def given_name(self) -> str:
        if self.token.upper() != "AS":
            return ""
        self.advance()
        name = unescaped(unquoted(self.token)) if self.kind == "quoted" else self.token
        if self.kind not in ("name", "quoted") or not name:
            raise self.unexpected("a name")
        self.advance()
        return name

    def finish(self) -> None:
        if self.kind != "end":
            raise self.unexpected("an operator or the end")

    def argument(self) -> Expression:
        at = self.at
        return Everything(at) if self.skip("*") else self.expression(EITHER)

    def expression(self, loosest: int) -> Expression:
        """Reads on for as long as the operators bind at least as tightly as `loosest`."""
        at = self.at
        if loosest <= DENIAL and self.skip("NOT"):
            left: Expression = Operation("NOT", (self.nested(DENIAL, at),), at)
        else:
            left = self.operand()
        chained = 0
        while (binding := BINDING.get(self.kind, 0)) >= loosest:
            if (chained := chained + 1) > MOST_LEVELS:
                raise self.mistake(self.at, _TOO_DEEP)
            if binding <= BOTH:
                left = self.junction(left, binding)
            elif binding == COMPARISON:
                left = self.comparison(left)
                if BINDING.get(self.kind, 0) >= COMPARISON:
                    raise self.unexpected("AND or OR")
            else:
                operator, at = self.kind, self.at
                self.advance()
                left = Operation(operator, (left, self.expression(binding + 1)), at)
        return left

    def descend(self, at: int) -> None:
        self.level += 1
        if self.level > MOST_LEVELS:
            raise self.mistake(at, _TOO_DEEP)

    def nested(self, loosest: int, at: int) -> Expression:
        # `NOT (x)` and `-(x)` are one level, not two.
        if self.kind == "(":
            return self.expression(loosest)
        self.descend(at)
        inner = self.expression(loosest)
        self.level -= 1
        return inner

    def junction(self, term: Expression, binding: int) -> Expression:
        operator, at = self.kind, self.at
        terms: list[Expression] = []
        while True:
            terms += term.operands if isinstance(term, Operation) and term.operator == operator else (term,)
            if not self.skip(operator):
                return Operation(operator, tuple(terms), at)
            term = self.expression(binding + 1)

    def comparison(self, left: Expression) -> Expression:
        at = self.at
        is_denied = self.skip("NOT")
        operator = self.kind
        if is_denied and operator not in ("LIKE", "BETWEEN", "IN"):
            raise self.mistake(at, "write NOT x = 1, x NOT IN (…), x NOT LIKE '…' or x IS NOT NULL")
        self.advance()
        operands: tuple[Expression, ...]
        if operator == "IS":
            is_denied = self.skip("NOT")
            if not self.skip("NULL"):
                raise self.unexpected("NULL")
            operator, operands = "IS NULL", (left,)
        elif operator == "IN":
            operands = (left, self.choices())
        elif operator == "BETWEEN":
            low = self.expression(SUM)
            if not self.skip("AND"):
                raise self.mistake(self.at, "expected AND; write BETWEEN 1 AND 5")
            operands = (left, low, self.expression(SUM))
        else:
            operands = (left, right := self.expression(SUM))
            if _is_null(right) or _is_null(left):
                raise self.mistake(at, "a comparison with NULL never holds; write IS NULL or IS NOT NULL")
        plain = Operation(operator, operands, at)
        return Operation("NOT", (plain,), at) if is_denied else plain

    def choices(self) -> Expression:
        # A numbered parameter stands for a number or a text, never a list.
        if self.kind == "parameter" and not self.token[1].isdigit():
            return self.operand()
        if self.kind != "(":
            raise self.unexpected("a list")
        at = self.at
        return ListOf(self.bracketed(are_arguments=False), at)

    def bracketed(self, are_arguments: bool) -> tuple[Expression, ...]:
        opened = self.open()
        items: list[Expression] = []
        while self.skip(",") if items else self.kind != ")":
            items.append(self.argument() if are_arguments else self.expression(EITHER))
        self.close(opened, "a comma or )")
        return tuple(items)

    def open(self) -> int:
        opened = self.at
        self.descend(opened)
        self.advance()
        return opened

    def close(self, opened: int, wanted: str) -> None:
        if self.kind == "end":
            raise self.mistake(opened, "this bracket is never closed; add a )")
        if not self.skip(")"):
            raise self.unexpected(wanted)
        self.level -= 1

    def operand(self) -> Expression:
        while self.kind == "+":
            self.advance()
        kind, token, at = self.kind, self.token, self.at
        found: Expression
        if kind == "name":
            self.advance()
            return self.call(token, at) if self.kind == "(" else Path(bare_steps(token, at), at)
        if kind == "(":
            self.open()
            found = self.expression(EITHER)
            self.close(at, "an operator or )")
            return found
        if kind == "-":
            self.advance()
            if self.kind != "number":
                return Operation("NEGATE", (self.nested(SIGN, at),), at)
            found = self.number(at, is_negative=True)
        elif kind == "parameter":
            found = Parameter(token[1:], at)
        elif kind == "number":
            found = self.number(at, is_negative=False)
        elif kind == "text":
            found = Value(unquoted(token), at)
        elif kind == "quoted":
            found = self.quoted_path()
        elif kind in CONSTANTS:
            found = Value(CONSTANTS[kind], at)
        elif kind == "shape":
            if not is_well_formed(token):
                raise self.mistake(at, how_to_write(token))
            found = Shape(token, at)
        else:
            raise self.unexpected("a name or a value")
        self.advance()
        return found

    def number(self, at: int, is_negative: bool) -> Value:
        number = number_of(self.token, is_negative)
        if math.isinf(number):
            raise self.mistake(at, "this number is too large; the limit is about 1e308")
        return Value(number, at)

    def call(self, name: str, at: int) -> Call:
        if is_shape_kind(name):
            raise self.mistake(at, how_to_write(name))
        if "." in name:
            raise self.mistake(at, "a function goes around a path, as in label(country), and not after a dot")
        return Call(name.lower(), self.bracketed(are_arguments=True), at)

    def quoted_path(self) -> Path:
        steps = quoted_steps(self.token, self.at)
        for step in steps:
            if not step.name:
                remedy = r"write \. for a dot that is part of a name, and put a text in single quotes"
                raise self.mistake(step.at, f"a name is missing here; {remedy}")
        return Path(steps, self.at)


def _is_null(expression: Expression) -> bool:
    return isinstance(expression, Value) and expression.value is None
