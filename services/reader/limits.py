"""Limits on input, each well above what real data needs."""

MIB = 1 << 20

CHUNK_BYTES = 4 * MIB
SAMPLE_BYTES = 64 << 10
MAX_LINE_BYTES = 8 * MIB
# JSON, and a zip file inside another stream, must be held in memory whole.
MAX_IN_MEMORY_BYTES = 512 * MIB
MAX_NESTING = 256
MAX_CONTAINER_DEPTH = 6
MAX_COMPRESSION_RATIO = 500
RATIO_APPLIES_FROM_BYTES = 128 * MIB
MAX_XML_ENTITY_BYTES = 64 << 10
# Unpacking to the work folder stops when no more than this is left.
LEAST_FREE_DISK_BYTES = 64 * MIB
# Well above the 16,384 columns of a spreadsheet, so that a wide table never empties a cache row by row.
MOST_HEADINGS_REMEMBERED = 1 << 16
