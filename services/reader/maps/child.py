"""Runs a library of C++ in a process of its own.

Its settings are global, and a damaged file may crash it. Neither must touch the program that builds an index.
"""

import errno
import io
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast

from ..report import BadFile

_OWN_SETTINGS = ("GDAL_", "OGR_", "CPL_", "SHAPE_", "GPX_", "SQLITE_", "OSMIUM_")
_LONGEST_CAUSE = 200


@contextmanager
def output_of(
    script: str, folder: Path, task: dict[str, Any], refusal: Callable[[str], BadFile]
) -> Iterator[io.BufferedReader]:
    """Read it to its end. If the script fails, `refusal` is given the cause."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if name == "GDAL_DATA" or not name.startswith(_OWN_SETTINGS)
    }
    environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(each) for each in sys.path if each)
    environment["OPENBLAS_NUM_THREADS"] = "1"
    with (
        tempfile.TemporaryFile(dir=folder) as errors,
        subprocess.Popen(
            [sys.executable, "-P", Path(__file__).absolute().with_name(script), json.dumps(task)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            cwd=folder,
            env=environment,
        ) as process,
    ):
        output = cast(io.BufferedReader, process.stdout)
        _widen(output)
        try:
            yield output
        except Exception:
            # Output that breaks off is only the sign of the script's own failure.
            if output.peek(1) or not process.wait():
                process.kill()
                raise
        except BaseException:
            process.kill()
            raise
        if process.wait():
            errors.seek(0)
            said = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            if os.strerror(errno.ENOSPC) in said:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder))
            crashed = f"its reader was ended by signal {-process.returncode}"
            raise refusal(crashed if process.returncode < 0 else said[:_LONGEST_CAUSE].rstrip(". "))


def _widen(pipe: io.BufferedReader) -> None:
    """So that the script can work ahead. Only Linux allows it."""
    with suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
