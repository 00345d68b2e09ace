"""Builds the image, which takes minutes, and checks it with running.py. `make test-image` runs this."""

import os
import shutil
from pathlib import Path

import pytest

from tests.image.engines import Buildah, Docker
from tests.namespaces import passes, pytest_on


@pytest.mark.timeout(1_800)
def test_the_image_builds_and_runs():
    kind = Docker if Docker.answers() else Buildah
    assert kind is Docker or shutil.which("buildah"), "start a Docker engine, or install Buildah"
    engine = kind(f"placegraph-test-{os.urandom(4).hex()}")
    with engine.built(os.environ.get("IMAGE_BASE")):
        checks = engine.beside_containers(pytest_on(Path(__file__).with_name("running.py")))
        assert passes(checks, IMAGE_ENGINE=kind.__name__, IMAGE_NAME=engine.name)
