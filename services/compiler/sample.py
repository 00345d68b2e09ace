"""A small graph with something of everything that a kernel handles. Its index is kept beside the kernels."""

from pathlib import Path

from ..native.machine_cache import kernel_folder

_TOWNS = 300


def sample_index() -> Path:
    return kernel_folder() / "sample.idx"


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
    path.write_text("\n".join(["@prefix : <http://example.org/> .", *towns, *regions, extras]))
