"""Runs the chunks of a study on threads or on a Dask cluster, keeps the finished ones, and yields them in order."""

from __future__ import annotations

import hashlib
import io
import os
import pickle
import re
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from epiproof import __version__
from epiproof.formats.files import write_atomically
from epiproof.model.catalogue.commands import CANNOT_WRITE
from epiproof.model.catalogue.studies import BAD_ADDRESS, CLUSTER_FAILED, RESUMED
from epiproof.model.diagnostics import ComputationError, Diagnostic, InputError, require
from epiproof.numerics.functions import Array
from epiproof.numerics.simulation import require_between

Chunk: TypeAlias = dict[str, Array]
Job: TypeAlias = Callable[[Any], Chunk]
Progress: TypeAlias = Callable[[int, int], None]
Folder: TypeAlias = str | os.PathLike[str]

_PATIENCE = 60  # seconds without any worker before a cluster is given up


class _Pool(NamedTuple):
    submit: Callable[[Any], Future[Chunk]]
    width: Callable[[], int]


@dataclass
class Execution:
    """Where and how a study runs. None of it changes the result."""

    workers: int | None = None
    scheduler: str | None = None
    checkpoint: Folder | None = None
    progress: Progress | None = None
    notes: list[Diagnostic] = field(default_factory=list)

    def chunks(self, job: Job, tasks: Iterable[Any], count: int, identity: str) -> Iterator[Chunk]:
        """`job` of each of the `count` tasks. `identity` is all that the results depend on."""
        store, resumed = _Store(self.checkpoint if count > 1 else None, identity), 0
        running: dict[Future[Chunk], int] = {}
        ready: dict[int, Chunk] = {}
        waiting = enumerate(tasks)
        with self._pool(job) as pool:
            for position in range(count):
                while len(running) + len(ready) < 3 * pool.width() and (item := next(waiting, None)):
                    if (kept := store.load(item[0])) is None:
                        running[pool.submit(item[1])] = item[0]
                    else:
                        ready[item[0]], resumed = kept, resumed + 1
                while position not in ready:
                    for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                        index = running.pop(future)
                        ready[index] = store.save(index, future.result())
                    pool.width()
                if self.progress:
                    self.progress(position + 1, count)
                yield ready.pop(position)
        store.clear()
        if resumed:
            self.notes.append(RESUMED.at(count=resumed, total=count))

    def _pool(self, job: Job) -> Any:
        if self.scheduler is not None:
            return _cluster(job, self.scheduler)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        workers = cores if self.workers is None else self.workers
        require_between("workers", workers, 1, 1024)
        return _threads(job, workers)


@contextmanager
def _threads(job: Job, workers: int) -> Iterator[_Pool]:
    """Compiled code runs without Python's lock, so threads use all cores."""
    executor = ThreadPoolExecutor(workers)
    try:
        yield _Pool(lambda task: executor.submit(job, task), lambda: workers)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)


@contextmanager
def _cluster(job: Job, address: str) -> Iterator[_Pool]:
    if not re.fullmatch(r"(\w+://)?[^\s/]+:\d+", address):
        raise InputError(BAD_ADDRESS.at(address=address))
    distributed = require("distributed", "cluster")
    # Sent with every task, so that a worker that joins or restarts needs nothing from one that has died.
    pickled, seen = pickle.dumps(job), [time.monotonic()]

    def width() -> int:
        threads = sum(client.nthreads().values())
        if threads:
            seen[0] = time.monotonic()
        elif time.monotonic() - seen[0] > _PATIENCE:
            raise TimeoutError("no workers")
        return max(threads, 1)

    try:
        with distributed.Client(address, timeout=10, set_as_default=False) as client:
            executor = client.get_executor(pure=False)
            yield _Pool(lambda task: executor.submit(_run_remotely, __version__, pickled, task), width)
    except (InputError, ComputationError):
        raise
    except Exception as problem:
        raise ComputationError(CLUSTER_FAILED.at(address=address, reason=str(problem) or repr(problem))) from problem


_unpickled = lru_cache(maxsize=2)(pickle.loads)  # so that each worker compiles once


def _run_remotely(version: str, pickled: bytes, task: Any) -> Chunk:
    if version != __version__:
        raise RuntimeError(f"a worker has epiproof {__version__}, not {version}")
    return _unpickled(pickled)(task)


class _Store:
    """Finished chunks on disk, until the study is whole."""

    def __init__(self, folder: Folder | None, identity: str) -> None:
        self._folder = None if folder is None else Path(folder)
        self._prefix = hashlib.sha256(f"{__version__} {identity}".encode()).hexdigest()[:24]
        try:
            if self._folder:
                self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as problem:
            raise InputError(CANNOT_WRITE.at(path=str(folder), reason=problem.strerror or "")) from None

    def load(self, index: int) -> Chunk | None:
        if self._folder:
            with (
                suppress(OSError, ValueError, EOFError, zipfile.BadZipFile),
                (self._folder / f"{self._prefix}-{index}.npz").open("rb") as file,
            ):
                return dict(np.load(file, allow_pickle=False))
        return None

    def save(self, index: int, chunk: Chunk) -> Chunk:
        if self._folder:
            content = io.BytesIO()
            np.savez(content, **chunk)  # type: ignore[arg-type]
            write_atomically(self._folder / f"{self._prefix}-{index}.npz", content.getvalue())
        return chunk

    def clear(self) -> None:
        for path in self._folder.glob(f"{self._prefix}-*.npz") if self._folder else ():
            path.unlink(missing_ok=True)
