"""The little that differs between Docker and Buildah."""

import json
import re
import shutil
import signal
import subprocess
from contextlib import contextmanager

import psutil

from tests.namespaces import apart, require_apart
from tests.service.harness import free_port
from tests.tools import ROOT

_DOCKERFILE = "deploy/Dockerfile"


def _output(*command):
    return subprocess.check_output(command, text=True).strip()


def _build(command, tag, stand_in):
    [base] = set(re.findall(r"^FROM (\S+)", (ROOT / _DOCKERFILE).read_text(), re.M))
    context = [f"--build-context={base}=docker-image://{stand_in}"] if stand_in else []
    subprocess.run([*command, *context, "--file", _DOCKERFILE, "--tag", tag, "."], cwd=ROOT, check=True)


class Docker:
    """Each command gets a new container, whose ports are published on loopback."""

    def __init__(self, name):
        self.name = name

    @staticmethod
    def answers():
        return (
            shutil.which("docker") and not subprocess.run(["docker", "info"], capture_output=True).returncode
        )

    @contextmanager
    def built(self, stand_in):
        _build(["docker", "build"], self.name, stand_in)
        try:
            yield
        finally:
            subprocess.run(["docker", "rm", "--force", self.name], capture_output=True)
            _output("docker", "rmi", self.name)

    def beside_containers(self, command):
        return command

    def command(self, options, *words):
        return ["docker", "run", "--rm", "--network=none", *options, self.name, *words]

    def serving(self, options):
        """The image's own command, and the ports at which it will answer gRPC and HTTP."""
        ports = free_port(), free_port()
        published = [f"--publish=127.0.0.1:{ports[0]}:50051", f"--publish=127.0.0.1:{ports[1]}:8080"]
        return ["docker", "run", "--rm", f"--name={self.name}", *published, *options, self.name], ports

    def terminate(self, _):
        _output("docker", "kill", "--signal=TERM", self.name)


class Buildah:
    """One container serves all commands. It shares its caller's network, which must be a namespace."""

    def __init__(self, name):
        self.name = name

    @contextmanager
    def built(self, stand_in):
        pulling = ["--pull-never"] if stand_in else []
        _build(["buildah", "bud", "--isolation=chroot", *pulling], self.name, stand_in)
        try:
            _output("buildah", "from", "--pull-never", f"--name={self.name}", self.name)
            yield
        finally:
            subprocess.run(["buildah", "rm", self.name], capture_output=True)
            _output("buildah", "rmi", self.name)

    def beside_containers(self, command):
        return apart(*command)

    def command(self, options, *words):
        require_apart()
        return ["buildah", "run", "--isolation=chroot", *options, self.name, "--", *words]

    def serving(self, options):
        image = json.loads(_output("buildah", "inspect", "--type=image", self.name))
        return self.command(options, *image["OCIv1"]["config"]["Cmd"]), (50051, 8080)

    def terminate(self, process):
        """Only the container's first process gets the signal, as under Docker."""
        family = psutil.Process(process.pid).children(recursive=True)
        # Buildah's own processes lie between, with the same arguments.
        next(each for each in family if each.name() == "placegraph").send_signal(signal.SIGTERM)
