"""`epiproof serve` as a user starts it, on a free port of loopback, and a browser to look at it."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx
import psutil
from playwright.sync_api import sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
CHROMIUM = os.environ.get("EPIPROOF_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def running(*options):
    """A client of the new server, with its process as `client.process`."""
    words = [sys.executable, "-m", "epiproof", "serve", "--no-browser", "--port", "0", *options]
    with subprocess.Popen(words, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            (url,) = re.findall(r"http://127\.0\.0\.1:\d+/", process.stderr.readline())
            with httpx.Client(base_url=url, timeout=240, trust_env=False) as client:
                client.process = psutil.Process(process.pid)
                yield client
        finally:
            process.terminate()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[*_QUIET, "--no-first-run", "--disable-gpu"])


def workers(client, state):
    return sum(pool[state] for pool in client.get("api/status").json()["workers"].values())


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "The wait was in vain."
        time.sleep(0.05)
