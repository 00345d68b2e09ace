"""Starts compactions, and waits for them."""

import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from ...model.errors import InvalidInput

# After one has failed, as on a full disk.
_RETRY_SECONDS = 60.0


class Compactor:
    """It compacts in another process, at a low priority, so that queries keep their speed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.RLock()
        self._process: subprocess.Popen[str] | None = None
        self._failed_at = -_RETRY_SECONDS

    def start(self) -> None:
        if self._lock.acquire(blocking=False):
            try:
                if self._process and self._process.poll() is not None:
                    self.wait()
                if not self._process and time.monotonic() - self._failed_at >= _RETRY_SECONDS:
                    with suppress(OSError):
                        self._spawn()
            finally:
                self._lock.release()

    def run(self) -> None:
        """Returns once the writes so far are in the base."""
        with self._lock:
            self.wait()
            try:
                self._spawn()
            except OSError as error:
                raise InvalidInput(f"a compaction could not be started: {error.strerror}") from None
            if cause := self.wait():
                raise InvalidInput(f"the index at {self._folder} could not be compacted: {cause}")

    def wait(self) -> str:
        """Returns why it failed, if it did."""
        with self._lock:
            if not (process := self._process):
                return ""
            _, errors = process.communicate()
            self._process = None
            if not process.returncode:
                return ""
            self._failed_at = time.monotonic()
            return (
                errors.strip().rpartition("\n")[2] or f"its process ended with the code {process.returncode}"
            )

    def stop(self) -> None:
        """Ends one that is under way. That loses only its work."""
        if process := self._process:
            process.kill()

    def _spawn(self) -> None:
        command = [sys.executable, "-P", "-m", f"{__package__}.compaction", str(self._folder)]
        self._process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )
