"""Reads every sheet of a workbook as a table."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any

from ..files.streams import Chunks
from ..limits import MIB
from ..report import BadFile
from .cells import cell_of
from .rows import Number
from .sheet.tables import write_sheet
from .table import Target
from .workbook_checks import PASSWORD, check_workbook, damaged, save

_LOADER = Path(__file__).with_name("workbook_loader.py")
# A spreadsheet shows this many digits, and the rest is the noise of its arithmetic.
_DIGITS = 15


def read_sheets(chunks: Chunks, suffix: str, target: Target) -> str | None:
    with tempfile.TemporaryDirectory(dir=target.options.work_folder) as folder:
        save(chunks, path := Path(folder, "workbook"))
        if not (kind := check_workbook(path, suffix, target)):
            return None
        with closing(_load(path.rename(path.with_suffix(f".{kind}")), target)) as batches:
            for (name, is_only), parts in groupby(batches, key=lambda batch: batch[:2]):
                sheet = target if is_only else target.part(name)
                sheet.out.own_name = name
                _read_sheet((list(map(_cell, row)) for part in parts for row in part[2]), sheet)
                sheet.out.close()
    return f"spreadsheet ({kind})"


def _cell(value: Any) -> str:
    if isinstance(value, tuple):
        # It is shown as a percentage.
        return Number(f"{_cell(float(f'{100 * value[0]:.{_DIGITS}g}'))}%")
    if isinstance(value, float) and not value.is_integer():
        value = float(f"{value:.{_DIGITS}g}")
    return cell_of(value)


def _read_sheet(rows: Iterator[list[str]], target: Target) -> None:
    if not write_sheet(target, rows):
        target.report.set_aside("ignored sheet", 1, [(target.name, "it has no table")])


def _load(path: Path, target: Target) -> Generator[tuple[str, bool, list[list[Any]]]]:
    """Each sheet's name, whether it is the only one, and some of its rows.

    Calamine ends its whole process when it lacks memory, so it is given one of its own, with a cap.
    """
    memory = target.options.memory_bytes
    command = [sys.executable, "-P", str(_LOADER), str(path), str(memory)]
    # Printing a backtrace takes memory, just when there is none.
    env = os.environ | {"RUST_BACKTRACE": "0"}
    with (
        open(path.with_suffix(".log"), "w+b") as log,
        subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, env=env
        ) as loader,
    ):
        assert loader.stdout
        try:
            while (message := pickle.load(loader.stdout))[0] != "end":
                if message[0] == "rows":
                    yield message[1:]
                elif message[0] == "lost":
                    target.report.skip(
                        "date before 1900 in an xls file", message[2], [(target.name, message[1])]
                    )
                else:
                    raise _refusal(message[1], memory)
        except (EOFError, pickle.UnpicklingError):
            loader.wait()
            log.seek(0)
            raise _refusal(log.read(1_000).decode(errors="replace"), memory) from None
        finally:
            loader.kill()


def _refusal(cause: str, memory: int) -> BadFile:
    if cause.startswith("PasswordError"):
        return BadFile(PASSWORD)
    if any(
        sign in cause for sign in ("memory allocation", "MemoryError", "capacity overflow", "cells requested")
    ):
        return BadFile(
            f"the range of cells in a sheet does not fit in {memory // MIB:,} MiB of memory; "
            "delete any stray cell far from the table, or save the sheet as CSV"
        )
    return damaged(cause.partition(": ")[2] or "its reader stopped")
