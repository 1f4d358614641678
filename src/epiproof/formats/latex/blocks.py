"""The pieces of mathematics in a text, and their rows as plain statements."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from epiproof.formats.epi.statements import is_left_side
from epiproof.formats.latex.cursor import Cursor
from epiproof.formats.latex.mathematics import from_latex
from epiproof.formats.syntax.passage import Passage
from epiproof.formats.syntax.typography import plain_text
from epiproof.model.catalogue.language import NOT_FIRST_ORDER
from epiproof.model.diagnostics import Diagnostic, InputError

_DISPLAYS = (
    "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|math|dmath|IEEEeqnarray|empheq|numcases|"
    "subnumcases|aligned|gathered|split|[dr]?cases|array"
)
_OPENING = re.compile(rf"\\begin\s*\{{(?P<name>(?:{_DISPLAYS})\*?)\}}|\\\[|\\\(|\$\$?|\\.")
_CLOSING = {"\\[": r"\\\]", "\\(": r"\\\)", "$$": r"\$\$", "$": r"(?<!\\)\$|(?P<broken>\n[ \t]*\n)"}
_WITH_ARGUMENT = ("array", "alignat", "alignedat", "IEEEeqnarray", "empheq", "numcases", "subnumcases")
_ENVIRONMENT = re.compile(r"\\(begin|end)\s*\{([A-Za-z]+)\*?\}")
_SYSTEM_BRACE = re.compile(
    r"\\(?:left|[Bb]igg?l?)\s*\\(?:\{|lbrace)\s*(?=\\begin)|(?<=\0)\s*\\right\s*(?:\\(?:\}|rbrace)|\.)|\\left\s*\.\s*(?=\\begin)"
)
_ROW_END = r"\\\\\*?(?:\[[^\]]{0,20}(?:[a-z]{2}|skip)\s*\])?|\\cr\b|\\newline\b|\0"
_TEXT = re.compile(r"\\(?:text(?:rm|it|normal|bf|up)?|mbox|hbox|(?:short)?intertext)\s*\{([^{}]{0,300})\}")
_CONNECTIVE = r"where|with|and|for|if|when|dengan|dan|dimana|untuk|jika|serta"
_GAP = r"(?:\\q?quad\b|(?<!\\)&|\\hspace\*?\{[^{}]{0,20}\}|\\;\\;|~~)"
_SPELT_DOT = re.compile(r"\\(?:overset|stackrel) ?\{(?:\\cdot|\\bullet|\.)\}|\\partial_(?:t\b|\{t\})")
_LEADER = re.compile(r"(?:\\[lc]?dots ?){1,20}(?=\(\d[\w.]{0,6}\))")
_SCRIPT = r"(?:\{[^=]{0,30}?\}|\\?\w+?)"
_HIGHER_ORDER = re.compile(
    rf"(?![^=]*\\dot)(?:[^=]{{0,60}}?(?<![d\w])|[^=]{{0,20}}\^\w)(?:D\}}?\s*(?:_{_SCRIPT})?\s*\^{_SCRIPT}\s*(?:_{_SCRIPT})?[\s\\,\[]*(?:\\left)?\W?[A-Za-z]"
    r"|\\ddot|(?:d|\\partial)\}?\s*\^)[^=]{0,80}="
)
_PIECEWISE = re.compile(
    r"(?:\\begin\{d?cases\}|\\left\\\{\s*\\begin\{array\}\{[lcr]+\})(?P<rows>(?:(?!\\begin).){1,2000}?)"
    r"\\end\{(?:d?cases\}|array\}\s*\\right\.)",
    re.DOTALL,
)


@dataclass(frozen=True)
class Block:
    body: Passage
    start: int
    end: int
    inline: bool


@dataclass(frozen=True)
class Row:
    """If it could not be translated, `code` is as much of its left side as could be, and `error` says why."""

    code: Passage
    error: Diagnostic | None = None


def without_comments(passage: Passage, *, percentages: bool = False) -> Passage:
    """With `percentages`, a sign that closes a value such as `p = 5%` is no comment."""

    def kept(found: re.Match[str]) -> Passage | str:
        before = passage.text[max(0, found.start() - 100) : found.start()].rpartition("\n")[2]
        closes_value = (
            re.search(r"\d ?$", before) and "&" not in before and re.match(r"%\s*(?:$|[-+,;)*/$]|per )", found[0])
        )
        return passage.group(found) if found[0][0] == "\\" or (percentages and closes_value) else ""

    return passage.sub(r"\\[\\%]|%[^\n]*", kept)


def find_blocks(passage: Passage) -> Iterator[Block]:
    index, unclosed = 0, set()
    while found := _OPENING.search(passage.text, index):
        index = found.end()
        closing = rf"\\end\s*\{{{re.escape(found['name'])}\}}" if found["name"] else _CLOSING.get(found[0])
        if closing is None or closing in unclosed:
            continue
        end = re.compile(closing).search(passage.text, index)
        if end is None:
            unclosed.add(closing)
        elif not end.groupdict().get("broken"):
            body = passage[found.start() : end.end()] if found["name"] else passage[index : end.start()]
            yield Block(body, found.start(), end.end(), found[0] in ("$", "\\("))
            index = end.end()


def rows_of(body: Passage, *, strict: bool, words: list[str]) -> list[Row]:
    body = plain_text(body.sub(r"\s+", " ")).sub(_SPELT_DOT, r"\dot ").sub(_LEADER, "  ")
    body = _without_environments(body.sub(_PIECEWISE, lambda found: _piecewise(body, found)))
    rows = []
    for row in body.split(_ROW_END, anywhere=True):
        for piece in _side_by_side(_without_prose(row), strict):
            if found := _HIGHER_ORDER.match(piece.text.replace("&", " ")):
                left = piece[: found.end() - 1].strip(" &")
                rows.append(Row(left.join([left, " = ?"]), NOT_FIRST_ORDER.at(left.span(), text=left.text)))
                continue
            try:
                rows.append(Row(from_latex(piece, strict=strict, words=words).strip(" ;")))
            except InputError as error:
                rows.append(Row(_left_side(piece, strict) or piece, error.diagnostics[0]))
    return [row for row in rows if row.code]


def _left_side(piece: Passage, strict: bool) -> Passage | None:
    head, equals, _ = piece.text[:300].partition("=")
    try:
        return piece.join([from_latex(piece[: len(head)], strict=strict).strip(), " = ?"]) if equals else None
    except InputError:
        return None


def _without_environments(body: Passage) -> Passage:
    parts: list[Passage | str] = []
    if re.search(r"\{\s*\\begin", body.text):  # as word processors write it
        body = body.sub(r"(?<!\\)\{\s*(?=\\begin)", "").sub(r"(\\end\{\w+\})\s*\}", lambda found: found[1])
    cursor = Cursor(body)
    while found := _ENVIRONMENT.search(body.text, cursor.index):
        parts.append(body[cursor.index : found.start()])
        cursor.index = found.end()
        if found[1] == "begin":
            cursor.skip(r"\[(?:[tcb]|left ?=[^\]]{0,40}|box ?=[^\]]{0,40})\]")
            if found[2] in _WITH_ARGUMENT and cursor.skip(r"\s*(?=\{)"):
                cursor.argument()
        parts.append(body.literal("\\begin\0" if found[1] == "begin" else "\0", found.start()))
    text = body.join([*parts, body[cursor.index :]]).sub(_SYSTEM_BRACE, "").sub(r"\\begin\0", "\0")
    return text.sub(r"\\(?:label|tag\*?)\{[^{}]{0,100}\}", "")


def _piecewise(body: Passage, found: re.Match[str]) -> Passage:
    """`cases` after an equals sign gives a value for each condition; elsewhere it only holds a system together."""
    rows = [
        row.split(r"(?<!\\)&", anywhere=True) for row in body.group(found, "rows").split(_ROW_END, anywhere=True) if row
    ]
    before = body.text[max(0, found.start() - 20) : found.start()].rstrip(" &")
    if not before or before[-1] == "}" or not rows or any(len(row) != 2 or "=" in row[0].text for row in rows):
        return body.group(found)
    parts: list[Passage | str] = []
    for value, condition in rows[:-1]:
        test = condition.sub(_TEXT, lambda text: r" \land " if text[1].strip() in ("and", "dan") else " ")
        parts += [r"\operatorname{if}(", test.strip(" ,.;"), ", ", value.strip(" ,"), ", "]
    return body.join([*parts, rows[-1][0].strip(" ,."), ")" * (len(rows) - 1)])


def _without_prose(row: Passage) -> Passage:
    """Words beside a formula end it; a single word within one is a name."""

    def replaced(found: re.Match[str]) -> Passage | str:
        before, after = row.text[max(0, found.start() - 30) : found.start()], row.text[found.end() : found.end() + 30]
        if re.search(r"[_^]\s*\{?\s*$", before) or re.fullmatch(r"\s*(d|dt|e)\s*", found[1]):
            return row.group(found)
        if re.search(r"\d[\s\\,;~/]*$", before) and not re.fullmatch(rf"\s*(?:{_CONNECTIVE})\s*", found[1]):
            return row.join([" ", row.group(found, 1), " "])  # a unit
        aside = re.search(rf"(?:{_GAP}|[,.])[\s\\,;]*$", before) and not re.search(rf"[-+=](?:\s|{_GAP})*$", before)
        is_name = re.fullmatch(r"\w+", found[1]) and not re.fullmatch(_CONNECTIVE, found[1])
        return row.group(found) if is_name and (not aside or re.match(r"[\s&]*[=_(']", after)) else " ; "

    return row.sub(_TEXT, replaced)


def _side_by_side(row: Passage, strict: bool) -> Iterator[Passage]:
    """Part two statements in one row that have only space between them."""
    start = 0
    for gap in row.outside_brackets(rf"{_GAP}|;"):
        before = row.text[max(start, gap.start() - 2000) : gap.start()]
        if gap[0] == ";" and not before.endswith("\\"):
            yield row[start : gap.start()]
            start = gap.end()
        elif "=" in before and not re.search(rf"[-+=](?:\s|{_GAP})*$", before[-60:]):
            following = _left_side(row[gap.end() : gap.end() + 300], strict)
            restricts = re.match(
                r"\s*(?:\\forall|t\s*(?:[<>]|\\ge|\\in)|\w(?:_\w)?\(0\))", row.text[gap.end() : gap.end() + 30]
            )
            if restricts or (following and is_left_side(following.text.removesuffix(" = ?"))):
                yield row[start : gap.start()]
                start = gap.end()
    yield row[start:]
