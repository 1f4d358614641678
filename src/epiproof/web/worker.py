"""The inside of a worker process: it warms up, then runs one job at a time until the server goes away."""

from __future__ import annotations

import _thread
import gc
import os
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import Any

import psutil

from epiproof.model.catalogue.commands import INTERNAL, INTERRUPTED
from epiproof.model.diagnostics import ComputationError, InputError
from epiproof.web.replies import BAD_INPUT, FAILED, Json, Reply, json_reply, refusal
from epiproof.web.requests import Ask

READY, CANCEL = "ready", "cancel"


@dataclass
class Job:
    function: str  # "module:name" of a function of the request and a `Tell`, which returns JSON or a `Reply`
    request: Ask
    cancelled: bool = False


@dataclass(frozen=True)
class Habits:
    """Functions are named, not given, so that the server does not import them."""

    warm_up: str
    forget: str  # drops whatever an interrupted job may have left half done
    in_background: bool = False


class _Cancelled(BaseException):
    pass


def work(connection: Any, habits: Habits) -> None:
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    if habits.in_background:
        with suppress(psutil.Error):
            psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))
    _Worker(connection, habits).run()


class _Worker:
    def __init__(self, connection: Any, habits: Habits) -> None:
        self._connection, self._habits = connection, habits
        self._jobs: SimpleQueue[Job] = SimpleQueue()
        self._interruptible: Job | None = None

    def run(self) -> None:
        signal.signal(signal.SIGINT, self._interrupt)
        threading.Thread(target=self._listen, daemon=True).start()
        with suppress(Exception):  # the first job that meets the same fault reports it
            resolve_name(self._habits.warm_up)()
        gc.freeze()
        with suppress(OSError):
            self._connection.send(READY)
            while True:
                job = self._jobs.get()
                reply = self._answer(job)
                if job.cancelled:
                    resolve_name(self._habits.forget)()
                self._connection.send(reply)

    def _listen(self) -> None:
        job = None
        with suppress(EOFError, OSError):
            while True:
                message = self._connection.recv()
                if isinstance(message, Job):
                    self._jobs.put(job := message)
                elif job:
                    job.cancelled = True
                    _thread.interrupt_main()
        os._exit(0)

    def _interrupt(self, *_: object) -> None:
        """Ctrl+C in the terminal arrives here too, and is the server's business."""
        if self._interruptible and self._interruptible.cancelled:
            self._interruptible = None
            raise _Cancelled

    def _answer(self, job: Job) -> Reply:
        language = job.request.language
        try:
            answer = self._compute(job, resolve_name(job.function))
            return answer if isinstance(answer, Reply) else json_reply(answer)
        except _Cancelled:
            return refusal(FAILED, [INTERRUPTED.at()], language)
        except InputError as error:
            return refusal(BAD_INPUT, error.diagnostics, language)
        except ComputationError as error:
            return refusal(FAILED, error.diagnostics, language)
        except Exception as error:
            if os.environ.get("EPIPROOF_DEBUG"):
                traceback.print_exc()
            return refusal(FAILED, [INTERNAL.at(problem=ascii(error))], language)

    def _compute(self, job: Job, function: Callable[..., Json | Reply]) -> Json | Reply:
        def allow_interruption() -> None:
            self._interruptible = job
            self._interrupt()

        def tell(part: Json) -> None:
            self._interruptible = None  # half a message would spoil the pipe
            self._connection.send(json_reply(part, is_last=False))
            allow_interruption()

        try:
            allow_interruption()
            # In a context of its own, so that an interrupted job leaves no budget behind.
            return copy_context().run(function, job.request, tell)
        finally:
            self._interruptible = None
