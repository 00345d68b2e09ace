"""The writes that a base has taken, read as if they were stored.

A write never changes a vertex. It deletes it, and appends another with the thing's new facts. So all that is
listed by vertex only grows at its end, and keeps its order and its type (`extended`). Lists by word get a
small sorted table beside them (`ordered`), and the runs of edges that named the old vertex are replaced
(`patches`). New words, predicates and classes are numbered on from the stored ones (`definitions`).

The indexer makes a `segment` of each batch, and the log keeps it. `delta` adds it to the earlier ones, and
`changed` is the `Index` that reads the result, with the readers in `facts`, `lists`, `places` and `tables`.
"""
