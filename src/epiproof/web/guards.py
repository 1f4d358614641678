"""What stands between a request and the routes.

Any site that the user visits can send requests to this computer, or point its own name at it. The Host header
gives away the second, and the Origin header the first.
"""

from __future__ import annotations

import asyncio
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from epiproof.model.catalogue.web import BAD_REQUEST, FOREIGN_REQUEST, REQUEST_TOO_LARGE
from epiproof.model.diagnostics import Diagnostic
from epiproof.web.replies import refusal

MOST_MEGABYTES = 8
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; style-src 'self'; "
        "style-src-attr 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class _Refused(Exception):
    def __init__(self, status: int, why: Diagnostic) -> None:
        self.response = Response(refusal(status, [why]).content, status, media_type="application/json")


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        try:
            _check(scope)
            body = await _body(receive)
        except _Refused as refused:
            await refused.response(scope, receive, send_guarded)
            return
        if body is not None:
            await self._while_connected(scope, body, receive, send_guarded)

    async def _while_connected(self, scope: Scope, body: bytes, receive: Receive, send: Send) -> None:
        """A client cancels a job by closing its connection."""
        unread: asyncio.Queue[Message] = asyncio.Queue()
        unread.put_nowait({"type": "http.request", "body": body})
        is_answered = False

        async def send_watched(message: Message) -> None:
            nonlocal is_answered
            is_answered = message["type"] == "http.response.body" and not message.get("more_body")
            await send(message)

        answering = asyncio.ensure_future(self._app(scope, unread.get, send_watched))
        leaving = asyncio.ensure_future(receive())
        try:
            await asyncio.wait((answering, leaving), return_when=asyncio.FIRST_COMPLETED)
            if is_answered or answering.done():
                await answering
        finally:
            leaving.cancel()
            answering.cancel()


def _check(scope: Scope) -> None:
    headers = Headers(scope=scope)
    host = headers.get("host", "")
    is_foreign = headers.get("origin", f"http://{host}") != f"http://{host}"
    # A link from elsewhere may open the page, but nothing else.
    is_foreign |= headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and scope["path"] != "/"
    if is_foreign or not _LOOPBACK.fullmatch(host):
        raise _Refused(403, FOREIGN_REQUEST.at())
    # A form can post any other type without the browser's asking first.
    if scope["method"] == "POST" and headers.get("content-type", "").split(";")[0].strip() != "application/json":
        raise _Refused(415, BAD_REQUEST.at(problem="Content-Type ≠ application/json"))


async def _body(receive: Receive) -> bytes | None:
    """None if the client has left. The bytes are counted, since a chunked request announces no length."""
    body = bytearray()
    while (message := await receive())["type"] == "http.request":
        body += message.get("body", b"")
        if len(body) > MOST_MEGABYTES * 10**6:
            raise _Refused(413, REQUEST_TOO_LARGE.at(megabytes=MOST_MEGABYTES))
        if not message.get("more_body"):
            return bytes(body)
    return None
