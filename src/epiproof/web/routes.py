"""The JSON routes. Each hands its request to a worker; the docstrings are those of /api/openapi.json."""

from collections.abc import AsyncIterator
from contextlib import aclosing
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import Response, StreamingResponse

from epiproof import __version__
from epiproof.formats.gallery import built_in, title_of
from epiproof.text.messages import LANGUAGES
from epiproof.web import requests as ask
from epiproof.web.guards import MOST_MEGABYTES
from epiproof.web.pool import Pool
from epiproof.web.replies import Reply, json_reply
from epiproof.web.words import in_language
from epiproof.web.worker import Job

router = APIRouter(prefix="/api")
_JOBS = "epiproof.web.jobs."
_LINES = "application/x-ndjson"
_STREAMED: dict[str, Any] = {"response_class": StreamingResponse, "responses": {200: {"content": {_LINES: {}}}}}


def response(reply: Reply) -> Response:
    if not reply.file:
        return Response(reply.content, reply.status, media_type="application/json")
    headers = {"Content-Disposition": f'attachment; filename="{reply.file}"'}
    return Response(reply.content, headers=headers, media_type="application/octet-stream")


async def _whole(pool: Pool, function: str, body: ask.Ask) -> Response:
    async with aclosing(pool.run(Job(_JOBS + function, body))) as replies:
        return response([reply async for reply in replies][-1])


def _streamed(pool: Pool, function: str, body: ask.Ask) -> Response:
    async def lines() -> AsyncIterator[bytes]:
        async with aclosing(pool.run(Job(_JOBS + function, body))) as replies:
            async for reply in replies:
                yield reply.content + b"\n"

    return StreamingResponse(lines(), media_type=_LINES)


@router.get("/status")
async def status(request: Request) -> Response:
    """The version, and how many workers are starting, ready and busy."""
    workers = {"quick": request.state.quick.status(), "slow": request.state.slow.status()}
    return response(json_reply({"version": __version__, "workers": workers}))


@router.get("/examples")
def examples() -> Response:
    """The built-in models, with their text."""
    found = [{"name": n, "title": title_of(path), "text": path.read_text("utf-8")} for n, path in built_in().items()]
    return response(json_reply({"examples": found}))


@router.get("/page", include_in_schema=False)
def page() -> Response:
    words = {language: in_language(language) for language in LANGUAGES}
    return response(json_reply({"words": words, "megabytes": MOST_MEGABYTES}))


@router.post("/open")
async def open_file(body: ask.Upload, request: Request) -> Response:
    """A model file's text, whatever its encoding, and the format that its name tells."""
    return await _whole(request.state.quick, "reading:open_file", body)


@router.post("/table")
async def table(body: ask.Upload, request: Request) -> Response:
    """The columns and the first rows of a CSV, TSV or Excel table."""
    return await _whole(request.state.quick, "reading:table", body)


@router.post("/model")
async def model(body: ask.AboutModel, request: Request) -> Response:
    """The model as it was read: its equations, values and scenarios."""
    return await _whole(request.state.quick, "reading:model", body)


@router.post("/analysis")
async def analysis(body: ask.AboutModel, request: Request) -> Response:
    """What `epiproof analyze --no-proofs --json` prints, and a range for each parameter's slider."""
    return await _whole(request.state.quick, "analysing:analysis", body)


@router.post("/explore")
async def explore(body: ask.Explore, request: Request) -> Response:
    """R0, the equilibria and the trajectory at other values, without redoing the algebra."""
    return await _whole(request.state.quick, "exploring:explore", body)


@router.post("/theorems", **_STREAMED)
async def theorems(body: ask.AboutModel, request: Request) -> Response:
    """One JSON object a line: `progress`, each `theorem` as it is settled, and last `diagnostics`."""
    return _streamed(request.state.slow, "proving:theorems", body)


@router.post("/claims", **_STREAMED)
async def claims(body: ask.AboutModel, request: Request) -> Response:
    """One JSON object a line: `progress`, each `claim` with its verdict, and last `diagnostics`."""
    return _streamed(request.state.slow, "proving:claims", body)


@router.post("/plot")
async def plot(body: ask.Plot, request: Request) -> Response:
    """One figure, as HTML or as a file."""
    return await _whole(request.state.quick if body.kind == "diagram" else request.state.slow, "files:plot", body)


@router.post("/fit")
async def fit(body: ask.Fit, request: Request) -> Response:
    """What `epiproof fit --json` prints, or its report as a file."""
    return await _whole(request.state.slow, "files:fit", body)


@router.post("/report")
async def report(body: ask.Report, request: Request) -> Response:
    """The thesis chapter or the referee's report. LaTeX and Markdown come zipped with their figures."""
    return await _whole(request.state.slow, "files:report", body)


@router.post("/convert")
async def convert(body: ask.Convert, request: Request) -> Response:
    """The model as a file of another format."""
    return await _whole(request.state.quick, "files:convert", body)
