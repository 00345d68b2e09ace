"""The arrays of an index, in the groups that are stored together and handed to kernels.

A field's name is part of the format: it is the name of its file. `offsets` always delimit rows of
the arrays beside them, as in CSR, and take 64 bits where 32 will not do. Classes, and the predicates
of literals, take 16 bits where that will do. Vertices are numbered places first, along a Hilbert curve, then
other IRIs in byte order, then blank nodes.
"""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from .packed import MaybePacked

Array = NDArray[Any]
# A `narrow.Narrow` in an open index, and a plain array in the tasks of a build.
EdgeColumn = Any

FREQUENCY_OVERFLOW = 255
TREE_FANOUT = 16
# Dates are grouped by length: group g holds intervals shorter than 16**(g + 1) days.
DATE_LENGTH_BITS = 4
DATE_LENGTH_GROUPS = 12
# Label ranks from here up mark alternative names, shown only when there is no proper label.
ALTERNATIVE_NAME = 100
IRIS_PER_PREFIX = 64
# The corners of shapes are unit vectors times this, which keeps them to a centimetre.
SHAPE_SCALE = 1 << 30
GOES_ON, STARTS_LINE, STARTS_POLYGON, STARTS_HOLE = range(4)
# The arrays whose names end so are stored as in `packed.py`, where one number is slow to reach.
PACKED = (
    "postings.vertices",
    "postings.frequencies",
    "timeline.word_dates",
    "literals.by_word.items",
    "grades.of_postings",
    "schema.relationships",
    "catalog.iri_order",
    "literals.tags",
    "names.offsets",
)
# These are stored as in `narrow.py`, where it is quick.
NARROW = (".neighbours", "outgoing.predicates", "incoming.predicates", "links.forward", "links.backward")


class Strings(NamedTuple):
    offsets: Array
    data: Array


class Lists(NamedTuple):
    offsets: Array
    items: Array


class PackedLists(NamedTuple):
    offsets: Array
    items: MaybePacked


class Adjacency(NamedTuple):
    """Triples by one end, each row sorted by the other end and then the predicate."""

    offsets: Array
    neighbours: EdgeColumn
    predicates: EdgeColumn


class Links(NamedTuple):
    """The edges a search may follow. With `--links both`, the two directions are the same arrays."""

    forward_offsets: Array
    forward: EdgeColumn
    backward_offsets: Array
    backward: EdgeColumn


class SpatialTree(NamedTuple):
    """Entries are the shard's own places, then the nodes, with the root last."""

    # One element: the vertex that is entry 0.
    first_place: Array
    vectors: Array
    # Per node: the low and high corners of its box, and the entries that are its children.
    boxes: Array
    child_offsets: Array
    # Per entry: its node, or -1 for the root.
    parents: Array


class Postings(NamedTuple):
    """The vertices of each term. The terms are the words, in byte order, and then the classes."""

    offsets: Array
    vertices: MaybePacked
    frequencies: MaybePacked
    # Where a frequency does not fit its byte.
    overflow_positions: Array
    overflow_frequencies: Array
    # Frequent terms also have a bit per vertex.
    bitmap_terms: Array
    bitmaps: Array


class Timeline(NamedTuple):
    """Every date, sorted by length group and first day, and for each word the dates of its vertices."""

    group_offsets: Array
    firsts: Array
    lasts: Array
    vertices: Array
    word_offsets: Array
    word_dates: MaybePacked


class Graph(NamedTuple):
    """What a retriever searches: the whole graph, or one shard of it."""

    links: Links
    tree: SpatialTree
    postings: Postings
    timeline: Timeline
    # Ascending, so a shard keeps the vertex order. Empty for the whole graph, and a shard that shares it.
    global_ids: Array
    # Whether the shard owns each vertex as a root. Empty for the whole graph.
    owned: Array


class Literals(NamedTuple):
    """Rows are sorted by vertex, predicate, text and tag."""

    offsets: Array
    predicates: Array
    tags: MaybePacked
    texts: Strings
    # Per vertex: the row of its default label, or -1.
    labels: Array
    by_word: PackedLists


class Dates(NamedTuple):
    """Sorted by vertex."""

    vertices: Array
    firsts: Array
    lasts: Array


class Schema(NamedTuple):
    """The structural summary. Class `len(class_vertices)` is the catch-all for untyped entities."""

    class_vertices: Array
    classes_of: Lists
    class_sizes: Array
    # Rows of (subject class, predicate, object class, triples), sorted.
    relationships: MaybePacked
    # Rows of (class, predicate, triples), sorted.
    properties: Array
    # Rows of (word, class) and (word, predicate), sorted.
    class_words: Array
    predicate_words: Array


class Catalog(NamedTuple):
    """What is known of the graph as a whole."""

    # What all IRIs of each run of `IRIS_PER_PREFIX` vertices start with, and the rest of each IRI.
    iri_prefixes: Strings
    iris: Strings
    iri_order: MaybePacked
    # Rows of (latitude, longitude).
    positions: Array
    words: Strings
    predicates: Strings
    # Per predicate: 0, or how good a label it gives, 1 being best.
    label_ranks: Array
    # "" for a plain string, "@" and a language, or a datatype's IRI.
    tags: Strings
    outgoing: Adjacency
    incoming: Adjacency
    literals: Literals
    dates: Dates
    schema: Schema


class Folding(NamedTuple):
    """One way to spell each character of the data. The first 128 rows are ASCII."""

    code_points: Array
    spelled: Strings
    # Per row: whether it is a small letter, a capital, or spelled unlike the dictionary.
    traits: Array


class Names(NamedTuple):
    """Whole names, kinds and values, in the plain spelling of `model.spellings`."""

    keys: Strings
    # Each key's entries, sorted by their `grades.Role` and then by their vertex.
    offsets: MaybePacked
    roles: Array
    vertices: Array
    # Per vertex: its population, if it has one, plus the number of its facts.
    prominence: Array


class Grades(NamedTuple):
    # Beside the whole graph's postings, and beside the literals.
    of_postings: MaybePacked
    of_literals: Array
    # For each word with many vertices: the lowest grade that many of them have, and the positions
    # in the postings of the few that have a lower one.
    frequent_words: Array
    usual_grades: Array
    exceptions: Lists


class Forms(NamedTuple):
    # The stemmers of the data's languages.
    languages: Strings
    # Sorted hashes of a language and a stem, beside a word of that language that has the stem.
    stems: Array
    words: Array
    # The words, in the order of their bytes read backwards.
    by_ending: Array


class Numbers(NamedTuple):
    """The numeric literals of each predicate, ascending."""

    offsets: Array
    values: Array
    vertices: Array


class WeightedLinks(NamedTuple):
    """Every edge in both directions, as `readers.links` describes."""

    offsets: Array
    neighbours: EdgeColumn
    costs: Array


class Located(NamedTuple):
    """The places, each followed by the things that have its position. All are empty if there are none."""

    vertices: Array
    hosts: Array
    # Per vertex: its row here, or -1.
    rows: Array


class Shapes(NamedTuple):
    """The lines and polygons of places. An index that has none stores none of these."""

    # Per place: the rows of its corners. A ring ends on its first corner.
    offsets: Array
    points: Array
    # Per corner: `GOES_ON`, or what it starts.
    marks: Array
    # Per place: the chord from its position that covers its shape, and its area in degrees of latitude.
    reaches: Array
    areas: Array
    # Beside the boxes of the whole graph's spatial tree: those that cover the shapes.
    boxes: Array


class TableRows(NamedTuple):
    """The rows of the catalogue's tables. An index that has none stores none of these."""

    # Per table: its vertices, ascending.
    members: Lists
    # Per vertex: its table, or the number of tables if it is no row.
    of_vertex: Array


class JoinedCells(NamedTuple):
    """The cells that became links, with a row for each joined column, in the order of the catalogue."""

    offsets: Array
    # They ascend within a column.
    vertices: Array
    texts: Strings


class AskTables(NamedTuple):
    """What only `ask` needs, beside a spatial tree over each shard's rows of `located`."""

    names: Names
    grades: Grades
    forms: Forms
    folding: Folding
    numbers: Numbers
    links: WeightedLinks
    located: Located
    # Per predicate: its `grades.Use`, and the vertex that holds its labels or -1.
    uses: Array
    predicate_vertices: Array
    # Per class: 0 for the one that says best what its members are.
    class_ranks: Array
