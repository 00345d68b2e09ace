"""Changes a live index.

A batch first changes what the sources say of some subjects (`rows`, `triples`), which `sources` reads from
the index. `effects` finds all whose facts may depend on those, and has `applying/` give them their facts
anew.
`indexing` makes a segment of them, and `writer` appends that to the log. `compaction` builds a new base.
"""
