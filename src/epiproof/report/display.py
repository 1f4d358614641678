"""How a result shows itself with `print` and in a notebook.

A result gets its document from a function in any module of `report.sections` that is marked `@describe.register`.
"""

import pkgutil
from functools import singledispatch
from importlib import import_module

from epiproof.report import sections
from epiproof.text.document import Document
from epiproof.text.messages import Language

# Tried first, so that printing an analysis does not wait for the imports of every other topic.
_FIRST = "summary"


@singledispatch
def describe(result: object) -> Document:
    """The document that shows `result`."""
    unregistered = describe.dispatch(object)
    topics = sorted((module.name for module in pkgutil.iter_modules(sections.__path__)), key=_FIRST.__ne__)
    for topic in topics:
        import_module(f"{sections.__name__}.{topic}")
        if describe.dispatch(type(result)) is not unregistered:
            return describe(result)
    raise TypeError(f"epiproof has no report for a {type(result).__name__}.")


def as_text(result: object, language: Language = "en") -> str:
    from epiproof.report.terminal import document_text

    return document_text(describe(result), language)


def as_html(result: object, language: Language = "en") -> str:
    from epiproof.report.writers.html import STYLE, fragment

    return f"<style>{STYLE}</style>{fragment(describe(result), language)}"
