"""The folders and the workers of one build or upgrade."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..index.writer import IndexWriter, locked_workspace, staged_index
from .work.bulk import system_allocator
from .work.work import Executor, Progress, Threads, Work


@contextmanager
def building(
    out: Path,
    memory: int,
    work_dir: Path | None,
    progress: Progress,
    executor: Executor | None = None,
    input_size: int | None = None,
) -> Iterator[tuple[Work, IndexWriter]]:
    """Publishes the index if the block succeeds. Whatever happens, leaves nothing else behind."""
    with system_allocator(), staged_index(out) as writer, ExitStack() as folders:
        parent = writer.folder.parent
        if work_dir:
            work_dir.mkdir(parents=True, exist_ok=True)
            parent = folders.enter_context(locked_workspace(work_dir.resolve(), ".placegraph-work-"))
        (folder := parent / "work").mkdir()
        work = Work(executor or Threads(memory), folder, memory, progress, input_size)
        work.executor.check_shared([folder, writer.folder])
        with work.scratch:
            yield work, writer
