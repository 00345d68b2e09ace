"""The readers of an index, one file for each subject. Nothing else knows how a subject is stored.

Python calls a reader's methods, most of which take many vertices at once. A kernel is handed a small
NamedTuple, and reads it only with the `@inline` accessors beside it. Fields that start with `raw_` are for
those accessors alone: a NamedTuple cannot have private ones. No reader yields a deleted vertex, unless it
says that it gives a statistic, and none may be asked about one. What a reader returns must not be written to.

These classes read a base. Their subclasses in `delta/` read a base and the writes that were made to it.
"""
