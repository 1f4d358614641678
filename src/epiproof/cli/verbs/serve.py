"""`epiproof serve`: the workbench, a page on this computer."""

from __future__ import annotations

import sys
from argparse import ArgumentTypeError, Namespace

from epiproof.cli.verb import Options, Outcome, Verb
from epiproof.model.diagnostics import require
from epiproof.text.messages import msg


def positive(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError(f"{text} < 1")
    return int(text)


def _configure(options: Options) -> None:
    options.add("--port", metavar="N", type=int, help=msg("the port to listen on (default: 8350, or else a free one)"))
    options.add("--no-browser", action="store_true", help=msg("print the address without opening it"))
    seconds = msg("stop a computation after this long (default: 300)")
    options.add("--time-limit", metavar="SECONDS", type=positive, default=300, help=seconds)
    megabytes = msg("stop a computation that needs more memory (default: 2000)")
    options.add("--memory-limit", metavar="MB", type=positive, default=2000, help=megabytes)


def _run(namespace: Namespace) -> Outcome:
    for module in ("fastapi", "uvicorn", "psutil"):
        require(module, "web")
    import threading
    import webbrowser

    from epiproof.web.pool import Limits
    from epiproof.web.server import address, listen, serve

    with listen(namespace.port) as listener:
        url = address(listener)
        page = f"{url}?lang=id" if namespace.lang == "id" else url
        running = msg("The workbench is at {url}\nKeep this window open while you work. Ctrl+C stops it.", url=page)
        print(running.text(namespace.lang), file=sys.stderr, flush=True)
        if not namespace.no_browser:
            threading.Thread(target=webbrowser.open, args=(page,), daemon=True).start()
        serve(listener, Limits(namespace.time_limit, namespace.memory_limit))
    return Outcome(lambda: {"url": url}, str)


VERB = Verb("serve", msg("open the workbench: a page on which to paste equations"), 110, _configure, _run)
