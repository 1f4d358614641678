"""Listens on loopback and runs the workbench until Ctrl+C."""

from __future__ import annotations

import os
import socket
from contextlib import suppress

import uvicorn

from epiproof.model.catalogue.web import PORT_TAKEN
from epiproof.model.diagnostics import InputError
from epiproof.web.app import create_app
from epiproof.web.pool import Limits

HOST = "127.0.0.1"
USUAL_PORT = 8350  # a browser keeps the user's work by port, so the same one is tried first


def listen(port: int | None) -> socket.socket:
    """Port 0 is any free one. Without a port: the usual one, or else any."""
    # Named, because asyncio turns off Nagle's 40 ms delay only on a socket whose protocol it knows.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    if os.name == "posix":  # on Windows it would let two programs share the port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((HOST, USUAL_PORT if port is None else port))
        listener.listen()
    except (OSError, OverflowError) as problem:
        listener.close()
        if port is None:
            return listen(0)
        raise InputError(PORT_TAKEN.at(port=str(port), reason=getattr(problem, "strerror", str(problem)))) from None
    return listener


def address(listener: socket.socket) -> str:
    return f"http://{HOST}:{listener.getsockname()[1]}/"


def serve(listener: socket.socket, limits: Limits) -> None:
    settings = uvicorn.Config(
        create_app(limits),
        log_level="error" if os.environ.get("EPIPROOF_DEBUG") else "critical",
        ws="none",
        proxy_headers=False,
        server_header=False,
        limit_concurrency=256,
        timeout_keep_alive=120,
        timeout_graceful_shutdown=1,
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(settings).run([listener])
