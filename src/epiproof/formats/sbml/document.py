"""Opening an SBML file safely."""

from __future__ import annotations

import re
from typing import Any
from xml.parsers import expat

from epiproof.formats import limits
from epiproof.formats.syntax.passage import Source
from epiproof.model.catalogue.formats import BAD_SBML, NOT_SUPPORTED, XML_ENTITIES
from epiproof.model.diagnostics import InputError, Span, require
from epiproof.text.messages import msg

_DEPTH = 500
_UNDERSTOOD = ("layout", "render", "groups", "l3v2extendedmath")


def open_document(source: Source) -> Any:
    text = re.sub(r"\A\s*```\w*|```\s*\Z", "", source.text)
    text = re.sub(r"\A(\s*)<\?xml[^>\n]*\?>", r"\1", text)
    _check_xml(text, source)
    libsbml = require("libsbml", "sbml")
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{text}')
    problems = [document.getError(index) for index in range(min(document.getNumErrors(), 1000))]
    for problem in problems:
        # Published files often break rules on notes and annotations, which do not touch the equations.
        spoils = problem.isFatal() or (
            problem.isError()
            and problem.getCategory() in (libsbml.LIBSBML_CAT_MATHML_CONSISTENCY, libsbml.LIBSBML_CAT_XML)
        )
        if spoils or document.getModel() is None:
            raise InputError(BAD_SBML.at(line_span(source, problem.getLine()), reason=problem.getShortMessage()))
    if document.getModel() is None:
        raise InputError(BAD_SBML.at(reason=msg("it holds no model")))
    for prefix in re.findall(r"""\b(\w+):required\s*=\s*["']true""", text[:5000]):
        if prefix not in _UNDERSTOOD and f"<{prefix}:" in text:
            raise InputError(NOT_SUPPORTED.at(line_span(source, document.getLine()), what=f"SBML {prefix}"))
    return document


def line_span(source: Source, line: int) -> Span:
    line = min(max(1, line), len(source.lines))
    text = source.lines[line - 1]
    indent = len(text[:500]) - len(text[:500].lstrip())
    return Span(line, indent + 1, max(1, len(text) - indent), text, source.file)


def _check_xml(text: str, source: Source) -> None:
    """libSBML would expand entities, and overflow its stack on deep nesting or a very long sum."""
    parser, children = expat.ParserCreate(), [0]

    def here() -> Span:
        return line_span(source, parser.CurrentLineNumber)

    def refuse(*_: Any) -> None:
        raise InputError(XML_ENTITIES.at(here()))

    def opened(name: str, _: Any) -> None:
        if len(children) == 1 and name.rpartition(":")[2] != "sbml":
            raise InputError(BAD_SBML.at(here(), reason=msg("its root is <{name}>", name=name[:60])))
        children[-1] += 1
        children.append(0)
        if len(children) > _DEPTH:
            raise limits.too_large(msg("The depth of XML elements"), _DEPTH, here())

    def closed(name: str) -> None:
        if children.pop() > limits.SUMMANDS and name.endswith("apply"):
            raise limits.too_large(msg("The count of terms in a sum"), limits.SUMMANDS, here())

    parser.StartDoctypeDeclHandler, parser.StartElementHandler, parser.EndElementHandler = refuse, opened, closed
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(BAD_SBML.at(line_span(source, error.lineno), reason=expat.ErrorString(error.code))) from None
