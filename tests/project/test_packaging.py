"""The package as users install it."""

import json
import os
import re
import shutil
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

import pytest

from tests.tools import ROOT, program


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "services", source / "services", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", source, source], check=True
    )
    return next(source.glob("*.whl"))


def test_the_wheel_holds_the_whole_package_and_nothing_else(wheel):
    files = (
        path for path in (ROOT / "services").rglob("*") if path.is_file() and "__pycache__" not in path.parts
    )
    expected = {f"placegraph/{path.relative_to(ROOT / 'services')}" for path in files}
    names = zipfile.ZipFile(wheel).namelist()
    assert {name for name in names if ".dist-info/" not in name} == expected
    assert "placegraph/py.typed" in expected and any(name.endswith("/LICENSE") for name in names)


@pytest.mark.install
@pytest.mark.timeout(1_200)
@pytest.mark.parametrize(("python", "route"), [("python3.11", "git"), ("python3.13", "wheel")])
def test_a_clean_read_only_install_indexes_searches_and_serves(python, route, wheel, tmp_path):
    subprocess.run([program(python), "-m", "venv", venv := tmp_path / "venv"], check=True)
    subprocess.run(
        [venv / "bin/pip", "install", "-q", wheel if route == "wheel" else f"git+{ROOT.as_uri()}"], check=True
    )
    [package] = venv.glob("lib/*/site-packages/placegraph")
    # Permissions do not stop root, but a file in the place of the cache's folder does.
    shutil.rmtree(package / "__pycache__")
    (package / "__pycache__").touch()
    subprocess.run(["chmod", "-R", "a-w", package], check=True)
    before = set(package.rglob("*"))
    options = {"cwd": tmp_path, "text": True, "env": {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}}

    def labels(target):
        command = [venv / "bin/placegraph", "search", target, "abbey", "--near=48,16", "--format=json"]
        return [
            place["label"] for place in json.loads(subprocess.check_output(command, **options))["results"]
        ]

    subprocess.run(
        [venv / "bin/placegraph", "index", ROOT / "examples/danube.ttl", "--out=d.idx"], check=True, **options
    )
    assert labels("d.idx") == ["Melk"]
    serve = [venv / "bin/placegraph", "serve", "d.idx", "--port=0", "--http-port=0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, **options) as server:
        try:
            _, _, target, _, site = server.stdout.readline().split()
            assert labels(target) == ["Melk"]
            get = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            files = re.findall(r'(?:src|href)="(page/[^"]+)"', get(site).read().decode())
            assert "page/leaflet.js" in files and all(get(f"{site}/{name}").read() for name in files)
            assert all(
                json.load(get(f"{site}/page/basemap?z=5&x=17&y=11"))[layer] for layer in ("land", "borders")
            )
            assert json.load(get(f"{site}/v1/openapi.json"))["paths"]
        finally:
            server.terminate()
    assert server.returncode == 0
    assert set(package.rglob("*")) == before and any(Path(tmp_path, ".cache/placegraph").iterdir())
    subprocess.run(["chmod", "-R", "u+w", package], check=True)
