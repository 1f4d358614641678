"""Gets the slow imports and first calls over with, before a user waits for them."""

from epiproof.formats.gallery import built_in
from epiproof.web import requests as ask
from epiproof.web.jobs import analysing, exploring, files, reading


def warm_up() -> None:
    source = ask.Source(text=built_in()["sir"].read_text("utf-8"))
    request = ask.AboutModel(model=source, language="id")
    reading.model(request, _ignore)
    analysing.analysis(request, _ignore)
    exploring.explore(ask.Explore(model=source), _ignore)
    files.plot(ask.Plot(model=source, kind="diagram"), _ignore)


def _ignore(_: object) -> None:
    pass
