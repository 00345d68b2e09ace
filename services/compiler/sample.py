"""A small graph with something of everything that a kernel handles. Its index is kept beside the kernels."""

from pathlib import Path

from ..model.writes import WriteRequest
from ..native.machine_cache import kernel_folder

NAMESPACE = "http://example.org/"
_TOWNS = 300


def sample_index() -> Path:
    return kernel_folder() / "sample.idx"


def written_sample_index() -> Path:
    return kernel_folder() / "changed-sample.idx"


SAMPLE_WRITES = [
    WriteRequest(
        insert=""":town5 :note "mill NUMBER" ; :near :newNUMBER . :newNUMBER a :Town ;
        :name "Größe NUMBER"@de ;
        :opened "1903-04-05" ; :in :region1 ; :wkt "POLYGON((1 1, 3 1, 3 3, 1 1))" .""",
        prefixes={"": NAMESPACE},
    ),
    WriteRequest(rows='[{"id": 1, "name": "Inn", "open": true, "lat": 1.5, "lon": 2.5}]', into="inns"),
    WriteRequest(ids=f'["{NAMESPACE}town200"]'),
    WriteRequest(ids="[1]", into="inns"),
]


def write_sample(path: Path) -> None:
    towns = (
        f""":town{n} a :Town ; :name "Town {n}", "Burg{n} am See" ; :lat {n % 17} ; :long {n % 23} ;
        :size {n} ; :in :region{n % 9} ; :under :crown ; :opened "19{n % 90:02}-05-01" ;
        :note "mill {n % 7}" ."""
        for n in range(_TOWNS)
    )
    regions = (
        f':region{n} :in :realm ; :note "abbey abbey lake{n}" ; :opened "190{n}-04-0{n + 1}" .'
        for n in range(9)
    )
    extras = (
        ':realm :name "R\\u00e9alm"@en ; :ruler [ :name "Queen" ] . :fair :venue :town1 ; :hasGate "yes" .'
        ' :park :name "Old Park" ; :wkt "POLYGON((0 0, 3 0, 3 3, 0 0))" .'
        " :Town :subClassOf :Settlement ."
    )
    path.write_text("\n".join([f"@prefix : <{NAMESPACE}> .", *towns, *regions, extras]))
