"""The workbench as an ASGI application."""

from __future__ import annotations

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

import epiproof.report
from epiproof import __version__
from epiproof.model.catalogue.web import BAD_REQUEST
from epiproof.web.guards import Guard
from epiproof.web.pool import Limits, Pool
from epiproof.web.replies import BAD_INPUT, refusal
from epiproof.web.routes import response, router
from epiproof.web.worker import Habits

_STATIC = Path(__file__).with_name("static")
_REPORT_STYLE = Path(epiproof.report.__file__).with_name("writers") / "report.css"
_WARM_UP, _FORGET = "epiproof.web.jobs.warming:warm_up", "epiproof.web.jobs.memory:forget"


def create_app(limits: Limits) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Pool]]:
        """Two pools, so that a long proof never keeps an edit or a slider waiting."""
        with (
            closing(Pool(Habits(_WARM_UP, _FORGET), limits, warm=2, most=2)) as quick,
            closing(Pool(Habits(_WARM_UP, _FORGET, in_background=True), limits, warm=1, most=3)) as slow,
        ):
            yield {"quick": quick, "slow": slow}

    # FastAPI's own pages of documentation load their scripts from a CDN.
    app = FastAPI(
        title="epiproof",
        version=__version__,
        lifespan=lifespan,
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.add_middleware(Guard)
    app.exception_handler(RequestValidationError)(_invalid)
    app.exception_handler(HTTPException)(_unknown)
    app.include_router(router)
    app.get("/css/report.css", include_in_schema=False)(_report_style)
    # The Windows registry may call these text/plain, which a browser refuses.
    for suffix, kind in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(kind, suffix)
    app.mount("/", StaticFiles(directory=_STATIC, html=True))
    return app


def _report_style() -> Response:
    return Response(_REPORT_STYLE.read_bytes(), media_type="text/css")


async def _invalid(_: Request, error: RequestValidationError) -> Response:
    problems = (f"{'.'.join(map(str, found['loc']))[:80]}: {found['msg']}" for found in error.errors()[:10])
    readable = (problem.encode(errors="replace").decode() for problem in problems)
    return response(refusal(BAD_INPUT, [BAD_REQUEST.at(problem=problem) for problem in readable]))


async def _unknown(_: Request, error: HTTPException) -> Response:
    return response(refusal(error.status_code, [BAD_REQUEST.at(problem=error.detail)]))
