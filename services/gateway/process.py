"""`placegraph serve` as a child process, for the demo, the tests and the benchmarks."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from ..model.errors import PlacegraphError

_STOP_SECONDS = 60


class ServerProcess:
    def __init__(
        self, index: Path | str, *flags: str, environment: Mapping[str, str] = {}, wrapper: Sequence[str] = ()
    ) -> None:
        """Starts on free ports, unless `flags` say otherwise. Entering it waits until it serves."""
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        # Of a flag that is given twice, the last counts.
        ports = ("--port=0", "--http-port=0")
        command = [sys.executable, "-m", "placegraph", "serve", *ports, str(index), *flags]
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("PLACEGRAPH_") or name == "PLACEGRAPH_CACHE_DIR"
        }
        self.process = subprocess.Popen(
            [*wrapper, *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=inherited | dict(environment),
            text=True,
        )
        self.grpc = self.http = ""

    @property
    def log(self) -> str:
        size = os.fstat(self._log.fileno()).st_size
        return os.pread(self._log.fileno(), size, 0).decode(errors="replace")

    def stop(self) -> int:
        self.process.send_signal(signal.SIGTERM)
        try:
            return self.process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def __enter__(self) -> Self:
        try:
            for line in self.process.stdout or ():
                if found := re.match(r"Serving at (\S+) and (\S+)", line):
                    self.grpc, self.http = found.groups()
                    return self
            raise PlacegraphError(f"the service did not start: {self.log.strip()[-1_500:]}")
        except BaseException:
            self.stop()
            raise

    def __exit__(self, *_: object) -> None:
        self.stop()
