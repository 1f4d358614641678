"""What a whole Python process costs, from its start to its exit."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import psutil


class Run(NamedTuple):
    seconds: float  # of processor time on one thread, which other work on the machine disturbs least
    megabytes: float
    output: str


def best_run(*words: str, folder: str, repeats: int) -> Run:
    return min(_run(words, folder) for _ in range(repeats))


def _run(words: tuple[str, ...], folder: str) -> Run:
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    seconds, peak = 0.0, 0
    with tempfile.TemporaryFile() as output:
        command = [sys.executable, *words]
        process = psutil.Popen(command, cwd=folder, env=one_thread, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                seconds, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
            time.sleep(0.01)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Run(seconds, peak / 1e6, output.read().decode("utf-8"))
