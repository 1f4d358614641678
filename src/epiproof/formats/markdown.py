"""The model in a Markdown document: its mathematics, or a fenced block of `.epi` text."""

from __future__ import annotations

import re

from epiproof.formats.epi.reader import read_epi
from epiproof.formats.latex.document import read_document
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.passage import Passage, Source
from epiproof.formats.syntax.systems import chosen_system
from epiproof.model.model import Model

_FENCE = re.compile(r"^ {0,3}(```|~~~)[`~]* *\{?(?P<kind>\w*)[^\n]*\n(?P<body>.*?)(?:^ {0,3}\1[`~]*|\Z)", re.M | re.S)
_NOT_MATHEMATICS = re.compile(r"<!--.*?(?:-->|\Z)|(?<!\$)`[^`\n]+`|\$(?=\d[\d.,]*[ .,;)][^$\n]*(?:\n|\Z))", re.DOTALL)


def read_markdown(source: Source, draft: Draft) -> Model:
    whole = source.whole()
    if models := [found for found in _FENCE.finditer(source.text) if found["kind"] == "epi"]:
        body = models[chosen_system([(whole.span(found.start()), [".epi"]) for found in models], draft)]
        draft.system = None
        return read_epi(
            Source("\n" * source.text.count("\n", 0, body.start("body")) + body["body"], source.file), draft
        )

    def mathematics(found: re.Match[str]) -> Passage | str:
        body = whole.group(found, "body")
        if found["kind"] not in ("math", "latex", "tex"):
            return ""
        return body if re.search(r"\$|\\\[", body.text) else whole.join(["\\[", body, "\\]"])

    document = (
        whole.sub(_FENCE, mathematics)
        .sub(r"`(\w+)`", lambda found: found[1])
        .sub(_NOT_MATHEMATICS, "")
        .sub(r"(?m)^> ?|`", "")
    )
    title = re.search(r"(?m)^(?:# |title: *\"?)([^\"\n]{1,300})", document.text)
    return read_document(document, draft, title[1] if title else "")
