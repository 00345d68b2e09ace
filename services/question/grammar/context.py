"""The one grammar that the rules join, and what each rule may consult."""

from typing import NamedTuple

from ...index.index import Index
from ..chart import Grammar
from ..schema.properties import Properties
from ..schema.routes import Router
from ..schema.sorts import Schema

GRAMMAR = Grammar()
rule = GRAMMAR.rule


class Context(NamedTuple):
    schema: Schema
    router: Router
    properties: Properties

    @classmethod
    def of(cls, index: Index) -> "Context":
        return cls(index.once(Schema), index.once(Router), index.once(Properties))
