"""Derives the table of everyday words for OpenStreetMap's tags from the iD editor's tagging schema.

npm pack @openstreetmap/id-tagging-schema
python scripts/map_words.py openstreetmap-id-tagging-schema-*.tgz
"""

import json
import sys
import tarfile
from collections import defaultdict
from pathlib import Path
from typing import Any

TABLE = Path(__file__).parent.parent / "services/question/english/id_words.json"
# A search term that more kinds share than this tells none of them.
_MOST_KINDS_OF_A_TERM = 2


def _written(tags: dict[str, str]) -> str:
    return " ".join(f"{key}={value}" for key, value in tags.items())


def _widest(kinds: list[dict[str, str]]) -> list[str]:
    """An Italian restaurant adds nothing to a restaurant."""
    return sorted({_written(one) for one in kinds if not any(other.items() < one.items() for other in kinds)})


def derive(presets: dict[str, Any], english: dict[str, Any]) -> dict[str, dict[str, list[str]]]:
    names, terms = defaultdict(list), defaultdict(list)
    for key, preset in presets.items():
        # A preset may borrow the words of another, as "{amenity/bank}".
        words = english["presets"].get(preset.get("name", key).strip("{}"))
        tags = preset["tags"]
        if not (words and tags) or key.startswith("@") or any(" " in each for each in tags.values()):
            continue
        for name in filter(None, [words["name"], *words.get("aliases", "").splitlines()]):
            for each in [name] if "(" in name else name.split(" / "):
                names[each.lower()].append(tags)
        for term in filter(None, words.get("terms", "").split(",")):
            terms[term].append(tags)
    told = {term: _widest(kinds) for term, kinds in sorted(terms.items()) if term not in names}
    return {
        "names": {name: _widest(kinds) for name, kinds in sorted(names.items())},
        "terms": {term: kinds for term, kinds in told.items() if len(kinds) <= _MOST_KINDS_OF_A_TERM},
    }


def main() -> None:
    with tarfile.open(sys.argv[1]) as archive:

        def read(name: str) -> str:
            file = archive.extractfile(f"package/{name}")
            assert file
            return file.read().decode()

        english = json.loads(read("dist/translations/en.json"))["en"]["presets"]
        version = json.loads(read("package.json"))["version"]
        table = {
            "source": f"The iD editor's tagging schema {version}, by way of scripts/map_words.py",
            "licence": read("LICENSE.md"),
            **derive(json.loads(read("dist/presets.json")), english),
        }
    TABLE.write_text(
        json.dumps(table, ensure_ascii=False, separators=(",", ":")).replace("],", "],\n") + "\n"
    )


if __name__ == "__main__":
    main()
