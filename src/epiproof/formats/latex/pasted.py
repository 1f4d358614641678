"""LaTeX that was pasted among the lines of an `.epi` file."""

from __future__ import annotations

import re
from collections.abc import Iterator

from epiproof.formats.epi.lines import LATEX_SIGN, VERBATIM, Line, physical_lines
from epiproof.formats.latex.blocks import find_blocks, rows_of, without_comments
from epiproof.formats.latex.labels import name_settler
from epiproof.formats.latex.macros import Macros
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.passage import Passage, Source

_HEADING = re.compile(r"[^:=\\{}$]{0,200}:(?!=)")
_COMMENT = re.compile(r"(?m)^title:.*|(?:^|(?<=\s))#(?!\d).*|#(?![1-9]).*")


def pasted_lines(source: Source, draft: Draft) -> list[Line]:
    macros, comments = Macros(), dict[int, str]()
    whole = source.whole()

    def set_aside(found: re.Match[str]) -> str:
        comments[whole.span(found.start()).line] = found[0]
        return ""

    text = macros.collect(without_comments(whole.sub(_COMMENT, set_aside), percentages=True))
    text = macros.expand(text).sub(
        r"\\left\s*\\\{\s*(?=\\begin\{(?!array\}\{ll\}))|\\(?:begin|end)\{subequations\}", ""
    )
    codes, done = list[Passage](), 0
    for block in find_blocks(text):
        before = text.text[text.text.rfind("\n", 0, block.start) + 1 : block.start]
        if not block.inline and not re.search(r"[=:]", before):
            codes += _translated(text[done : block.start], draft)
            codes += _rows(block.body, draft)
            done = block.end
    codes += _translated(text[done:], draft)
    draft.single_letters |= bool(re.search(r"\\(?:[dt]?frac|dot)\b", text.text))
    settle = name_settler(codes, draft)
    titles = [whole.literal(text, source.starts[line - 1]) for line, text in comments.items() if text[0] != "#"]
    described = (Line(settle(code), comments.get(code.span(len(code) - 1).line, "#")[1:].strip()) for code in codes)
    return [*map(Line, titles), *described]


def _rows(body: Passage, draft: Draft) -> list[Passage]:
    rows = rows_of(body, strict=False, words=draft.words)
    draft.diagnostics += [row.error for row in rows if row.error]
    return [
        row.code.sub(r"\?$", "0") if row.error else row.code
        for row in rows
        if not row.error or row.code.text.endswith("= ?")
    ]


def _translated(text: Passage, draft: Draft) -> Iterator[Passage]:
    # A group or an environment may go on over several lines.
    joined = text.sub(r"(?s)\\begin\{(\w+)\}.{0,3000}?\\end\{\1\}", lambda found: text.group(found).sub("\n", " "))
    for line in physical_lines(joined.sub(r"(?<=\})[ \t]*\n[ \t]*(?=\{)|(?<=\{)[ \t]*\n|\n[ \t]*(?=\})", "")):
        code = line.code
        if not LATEX_SIGN.search(code.text) or VERBATIM.match(code.text):
            yield from [code] if code else []
        elif (heading := _HEADING.match(code.text)) and not re.search(r"\\\\", code.text):
            rows = _rows(code[heading.end() :], draft)
            yield (
                code.join([code[: heading.end()], *(part for row in rows for part in (" ", row, ";"))][:-1])
                if rows
                else code[:0]
            )
        else:
            yield from _rows(code, draft)
