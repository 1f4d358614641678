"""Worker processes, kept warm, and stopped when a job is cancelled or takes too much."""

from __future__ import annotations

import asyncio
import multiprocessing
import threading
import time
from collections import deque
from collections.abc import AsyncGenerator
from contextlib import suppress
from dataclasses import dataclass

import psutil

from epiproof.model.catalogue.web import OUT_OF_MEMORY, OUT_OF_TIME, WORKER_LOST
from epiproof.model.diagnostics import ComputationError
from epiproof.web.replies import OVER_LIMIT, Reply, refusal
from epiproof.web.worker import CANCEL, READY, Habits, Job, work

_TICK = 0.1  # seconds between looks at a worker's memory
_GRACE = 1.0  # seconds for a cancelled job to stop by itself; compiled code may never notice
_LONGEST_START = 300.0
REMEMBERED = 24  # models in each worker


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: int


class _Process:
    """The server's end of one worker."""

    def __init__(self, habits: Habits) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=work, args=(theirs, habits), name="epiproof worker")
        self._process.start()
        theirs.close()
        self._usage = psutil.Process(self._process.pid)
        self._replies: asyncio.Queue[Reply | None] = asyncio.Queue()
        self.started = asyncio.Event()  # also set if it died first
        self.is_alive = True
        self.subjects: deque[int] = deque(maxlen=REMEMBERED)
        # A thread, because Windows cannot wait for a pipe in the event loop.
        threading.Thread(target=self._read, args=(asyncio.get_running_loop(),), daemon=True).start()

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError):  # the loop has closed
            with suppress(EOFError, OSError):
                while True:
                    loop.call_soon_threadsafe(self._receive, self._connection.recv())
            loop.call_soon_threadsafe(self._receive, None)

    def _receive(self, message: Reply | str | None) -> None:
        self.started.set()
        self.is_alive &= message is not None
        if message != READY:
            self._replies.put_nowait(message if isinstance(message, Reply) else None)

    def send(self, message: Job | str) -> None:
        with suppress(OSError):  # `reply` tells of a dead worker
            self._connection.send(message)

    async def reply(self, limits: Limits, since: float) -> Reply:
        while time.monotonic() - since < limits.seconds:
            with suppress(psutil.Error):
                if self._usage.memory_info().rss > limits.megabytes * 2**20:
                    raise ComputationError(OUT_OF_MEMORY.at(megabytes=limits.megabytes))
            with suppress(TimeoutError):
                async with asyncio.timeout(_TICK):
                    reply = await self._replies.get()
                if reply is None:
                    raise ComputationError(WORKER_LOST.at())
                return reply
        raise ComputationError(OUT_OF_TIME.at(seconds=limits.seconds))

    def kill(self) -> None:
        self.is_alive = False
        with suppress(psutil.Error):
            for child in self._usage.children(recursive=True):  # Pandoc, or the workers of an ensemble
                child.kill()
        self._process.kill()


class Pool:
    """At most `most` workers, of which `warm` are started at once. Make it inside the event loop."""

    def __init__(self, habits: Habits, limits: Limits, *, warm: int, most: int) -> None:
        self._habits, self._limits = habits, limits
        self._seats = asyncio.Semaphore(most)
        self._all: list[_Process] = []
        self._idle = [self._start() for _ in range(warm)]
        self._stopping: set[asyncio.Task[None]] = set()
        self._is_closed = False

    def _start(self) -> _Process:
        self._all = [*(worker for worker in self._all if worker.is_alive), _Process(self._habits)]
        return self._all[-1]

    def status(self) -> dict[str, int]:
        alive = [worker for worker in self._all if worker.is_alive]
        idle = [worker for worker in alive if worker in self._idle]
        ready = sum(worker.started.is_set() for worker in idle)
        return {"starting": len(idle) - ready, "ready": ready, "busy": len(alive) - len(idle)}

    async def run(self, job: Job) -> AsyncGenerator[Reply, None]:
        """The job's replies. Closing the generator before the last of them cancels the job."""
        await self._seats.acquire()
        worker, is_running = None, False
        try:
            worker = self._take(job.request.subject())
            with suppress(TimeoutError):
                await asyncio.wait_for(worker.started.wait(), _LONGEST_START)
            worker.send(job)
            since, is_running = time.monotonic(), True
            while is_running:
                try:
                    reply = await worker.reply(self._limits, since)
                except ComputationError as error:
                    worker.kill()
                    reply = refusal(OVER_LIMIT, error.diagnostics, job.request.language)
                is_running = not reply.is_last
                yield reply
        finally:
            if worker and is_running:
                self._stopping.add(task := asyncio.create_task(self._cancel(worker)))
                task.add_done_callback(self._stopping.discard)
            else:
                self._give_back(worker)

    def _take(self, subject: int | None) -> _Process:
        """One that knows the model, or else the warm one that has rested longest."""
        self._idle = [worker for worker in self._idle if worker.is_alive] or [self._start()]
        worker = max(self._idle, key=lambda worker: (subject in worker.subjects, worker.started.is_set()))
        self._idle.remove(worker)
        if subject is not None and subject not in worker.subjects:
            worker.subjects.append(subject)
        return worker

    async def _cancel(self, worker: _Process) -> None:
        worker.send(CANCEL)
        grace, since = Limits(_GRACE, self._limits.megabytes), time.monotonic()
        try:
            while not (await worker.reply(grace, since)).is_last:
                pass
        except ComputationError:
            worker.kill()
        self._give_back(worker)

    def _give_back(self, worker: _Process | None) -> None:
        self._seats.release()
        if worker and not self._is_closed:
            self._idle.append(worker if worker.is_alive else self._start())

    def close(self) -> None:
        self._is_closed = True
        for worker in self._all:
            worker.kill()
