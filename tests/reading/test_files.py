"""Every syntax, encoding and container gives the same index; every fault is skipped or refused by name."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import pyoxigraph
import pytest
from pyoxigraph import RdfFormat

import placegraph
from placegraph import InvalidInput
from placegraph.native.zstd import zstd
from placegraph.reader import lines
from placegraph.reader.files import sources
from placegraph.reader.limits import MAX_LINE_BYTES
from tests.reading.rows import Read
from tests.samples import DANUBE, PREFIXES

GRAPH = DANUBE + ':melk :abbey [ rdfs:label "Stift Göttweig" ; :part [ :note "café\\nbar" ] ] .'
FORMATS = {
    "nt": RdfFormat.N_TRIPLES,
    "nq": RdfFormat.N_QUADS,
    "ttl": RdfFormat.TURTLE,
    "trig": RdfFormat.TRIG,
    "rdf": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}
XML = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://example.org/">{}</rdf:RDF>'
FACT = '<http://example.org/a> <http://example.org/p> "one" .\n'


def saved_as(suffix):
    graph_name = pyoxigraph.NamedNode("http://example.org/g") if suffix in ("nq", "trig") else None
    quads = (pyoxigraph.Quad(*quad.triple, graph_name) for quad in pyoxigraph.parse(GRAPH, RdfFormat.TURTLE))
    return pyoxigraph.serialize(quads, format=FORMATS[suffix], prefixes={"e": "http://example.org/"})


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(**members):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            (entry := tarfile.TarInfo(name)).size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return content.getvalue()


def in_two(compress):
    return lambda data: compress(data[:99]) + compress(data[99:])


def encoded(encoding):
    return lambda data: data.decode().encode(encoding)


FORMS = {
    "plain": bytes,
    "crlf": lambda data: data.replace(b"\n", b"\r\n"),
    "cr": lambda data: data.replace(b"\n", b"\r") if not data.startswith(b"<?xml") else data,
    **{name: encoded(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "latin-1", "cp1252")},
    **{module.__name__: in_two(module.compress) for module in (gzip, bz2, lzma, zstd)},
    "zip": lambda data: zipped(data=data, README=b"Not data."),
    "tar.gz": lambda data: gzip.compress(tarred(data=data)),
    "zip in tar": lambda data: tarred(inner=zipped(data=gzip.compress(data))),
}


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_form_gives_the_same_index(index_of, suffix):
    """The id is a hash of every array, so equal ids mean equal answers."""
    expected = index_of(GRAPH).info().index_id
    for form, convert in FORMS.items():
        assert index_of(convert(saved_as(suffix)), f"data.{suffix}").info().index_id == expected, form
    for name in ("data", "DATA.NT", "data.owl", "data.n3", "data.json"):
        assert index_of(saved_as(suffix), name).info().index_id == expected, name


def test_a_guessed_encoding_is_reported(index_of):
    assert "guessed as Windows-1252" in index_of(GRAPH.encode("cp1252")).info().warnings[0]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Iporã", "£5 Shop"]),
        ("cp1252", ["Bodø", "O’Neil"]),
        ("cp1251", ["Тверь", "Нижний Новгород"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη"]),
        ("cp932", ["東京タワー", "さいたま市役所"]),
        ("cp949", ["서울특별시", "부산광역시"]),
        ("gbk", ["北京市海淀区", "上海市浦东新区"]),
        ("cp874", ["กรุงเทพมหานคร", "เชียงใหม่"]),
    ],
)
def test_a_small_table_in_a_code_page_of_windows(tmp_path, encoding, names):
    found = Read(
        tmp_path / "a.csv", "".join(["name,n\n", *(f"{each},1\n" for each in names)]).encode(encoding)
    )
    assert [row["name"] for row in found.rows] == names and "guessed as" in found.warnings[0]


def test_a_stray_byte_does_not_spoil_utf8(tmp_path):
    found = Read(tmp_path / "a.csv", "name,n\nТверь,1\nМосква,2\n".encode() + b"Caf\xe9,3\n")
    assert [row["name"] for row in found.rows] == ["Тверь", "Москва", "Café"]


def test_an_xml_declaration_is_obeyed(index_of):
    text = '<?xml version="1.0" encoding="KOI8-R"?>' + XML.format(
        '<Town rdf:about="urn:a"><name>Тверь</name></Town>'
    )
    assert index_of(text.encode("koi8-r")).entity("urn:a").label == "Тверь"


def test_a_folder_is_read_and_other_files_are_listed(tmp_path):
    (folder := tmp_path / "dump/inner").mkdir(parents=True)
    for name, content in {
        "a.nt": "_:x <urn:p> _:y .",
        "b.nt": "_:x <urn:p> _:y .",
        "README": "Hello.",
    }.items():
        (folder / name).write_text(content)
    info = placegraph.build_index(tmp_path / "dump", tmp_path / "idx")
    assert (info.vertices, info.skipped) == (4, {"ignored file": 1})


def test_a_blank_label_is_one_vertex_across_chunks(index_of, monkeypatch):
    monkeypatch.setattr(lines, "CHUNK_BYTES", 100)
    monkeypatch.setattr("placegraph.reader.files.streams.CHUNK_BYTES", 100)
    info = index_of("".join(f'_:x <urn:p> "line\n{number}" .\n' for number in range(9_000)), "a.nt").info()
    assert (info.vertices, info.triples, info.skipped) == (1, 9_000, {})


@pytest.mark.parametrize("name", ["a.nt", "a.ttl"])
def test_relative_iris_are_resolved(index_of, tmp_path, name):
    assert index_of('<b> <urn:p> "x" .', name).entity((tmp_path / "b").as_uri())
    assert index_of('<b> <urn:p> "x" .', name, base="http://example.org/").entity("http://example.org/b")


@pytest.mark.parametrize("head", ["", PREFIXES])
def test_illegal_iris_and_raw_newlines_are_kept(index_of, head):
    graph = index_of(head + '<http://example.org/a b|100%> <urn:p> "two\nlines" .')
    assert graph.entity("http://example.org/a b|100%").literals[0].value == "two\nlines"


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('<urn:b> <urn:p> "open .', "broken line"),
        ("<urn:b> <urn:p> .", "broken line"),
        ('<< <urn:a> <urn:p> <urn:b> >> <urn:p> "x" .', "RDF-star statement"),
        ("<urn:b> <urn:p> <<( <urn:a> <urn:p> <urn:b> )>> .", "RDF-star statement"),
        pytest.param(
            f'<urn:b> <urn:p> "{"x" * 3 * MAX_LINE_BYTES}" .', "line or literal over 8 MiB", id="long"
        ),
    ],
)
def test_a_bad_line_alone_is_skipped(index_of, line, reason):
    content = "".join(FACT.replace("one", str(number)) for number in range(9)) + f"{line}\n{FACT}"
    info = index_of(content, "a.nt").info()
    assert (info.triples, info.skipped) == (10, {reason: 1})
    assert info.skip_examples[0].where.endswith("a.nt:10")
    with pytest.raises(InvalidInput, match=r"a\.nt"):
        index_of(content, "a.nt", strict=True)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.ttl", f"{PREFIXES}:a :p :b .\n:a :p ; ; .\n", r"a\.ttl:8: not valid Turtle"),
        ("a.rdf", XML.format('\n<Town rdf:about="urn:a">\n')[:-10], r"a\.rdf:3: the XML is truncated"),
        ("a.gz", gzip.compress(saved_as("nt"))[:-20], "truncated or damaged"),
        ("a.tar", tarred(a=saved_as("nt"))[:1_000], "truncated or damaged"),
        ("a.zip", zipped(a=saved_as("nt"))[:-30], "truncated or damaged"),
        ("a.json", '{"@context": "https://example.org/c", "a": 1}', "--context https://example.org/c=FILE"),
        ("a.json", '{"@id": "urn:a", "name": "x"}', "no context defines its keys"),
        ("a.json", '{"@id": "urn:a", "urn:p": ' + "[" * 300 + "]" * 300 + "}", "nests over 256"),
        (
            "a.rdf",
            '<!DOCTYPE r [<!ENTITY e SYSTEM "other.xml">]>' + XML.format("&e;"),
            "nothing is ever fetched",
        ),
        ("a.rdf", XML.format("<a><b>" * 200 + "</b></a>" * 200), "nest over 256"),
        ("a.ttl", PREFIXES + ":a :p " + "<<( :a :p " * 5_000, "nest over 256"),
        (
            "a.rdf",
            "<!DOCTYPE r [<!ENTITY e0 'x'>"
            + "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(9))
            + f"]>{XML.format('&e9;')}",
            "expands to over",
        ),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0", "it is not RDF"),
    ],
    ids=lambda value: value if len(value) < 7 else "",
)
def test_a_bad_file_is_refused_unless_skipped(tmp_path, name, content, message):
    (bad := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (good := tmp_path / "good.nt").write_text(FACT)
    with pytest.raises(InvalidInput, match=message):
        placegraph.build_index([good, bad], tmp_path / "idx")
    info = placegraph.build_index([bad, good], tmp_path / "idx", skip_bad_files=True)
    assert (info.triples, info.skipped) == (1, {"bad file": 1})


def test_a_decompression_bomb_is_refused(index_of, monkeypatch):
    monkeypatch.setattr(sources, "RATIO_APPLIES_FROM_BYTES", 1 << 20)
    with pytest.raises(InvalidInput, match="expands over 500 times"):
        index_of(bz2.compress(FACT.encode() + b"\n" * (16 << 20)), "a.bz2")


@pytest.mark.parametrize("context", ["http://schema.org", "https://schema.org/"])
def test_schema_org_works_offline(index_of, context):
    town = {
        "@context": context,
        "@id": "melk",
        "name": "Melk",
        "geo": {"latitude": 48.2, "longitude": "15.3"},
    }
    [place] = index_of(json.dumps(town), "a.jsonld").search("melk", near=(0, 0))
    assert (place.label, place.lat, place.lon) == ("Melk", 48.2, 15.3)


def test_a_context_can_be_supplied(index_of, tmp_path):
    (context := tmp_path / "context.json").write_text('{"@context": {"n": "http://example.org/name"}}')
    document = '{"@context": "https://example.org/c", "@id": "urn:a", "n": "Melk"}'
    assert index_of(document, contexts={"https://example.org/c": context}).entity("urn:a").label == "Melk"


def test_the_geonames_dump(index_of):
    feature = '<Feature rdf:about="urn:{0}"><lat>{0}</lat><long>2</long></Feature>'
    dump = "".join(
        f'https://example.org/{n}/\n<?xml version="1.0"?>{XML.format(feature.format(n))}\n' for n in (1, 2)
    )
    assert index_of(dump, "all.txt").info().places == 2


@pytest.mark.parametrize(
    "content",
    [
        "name,kind,lat,lon\nMelk,abbey,48.2,15.3\n",
        'Abbeys of Austria;;;\n\nName;Kind;Latitude;Longitude\n"Melk";abbey;48,2;15,3\n;;;\n',
        "sep=\t\nname\tkind\tLat (deg)\tLng\nMelk\tabbey\t48.2\t15.3",
        'name,kind,WKT\nMelk,abbey,"POINT (15.3 48.2)"\n',
        '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": '
        '{"name": "Melk", "kind": "abbey"}, "geometry": {"type": "Point", "coordinates": [15.3, 48.2]}}]}',
    ],
)
def test_tables_of_points(index_of, content):
    [place] = index_of(content, "points").search("abbey", near=(0, 0))
    assert (place.label, place.lat, place.lon) == ("Melk", 48.2, 15.3)


@pytest.mark.parametrize("content", ["", "# Only a comment.\n", PREFIXES])
def test_no_triples_is_refused(index_of, content):
    with pytest.raises(InvalidInput, match="no triples"):
        index_of(content)
