"""Text that is cut and rewritten, yet still knows where each character stood in the file."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from epiproof.formats import limits
from epiproof.model.diagnostics import Diagnostic, Span

OPENING, CLOSING = "([{", ")]}"


class Source:
    """A whole file, with its line ends made uniform."""

    def __init__(self, text: str, file: str = "") -> None:
        self.text = re.sub("\r\n?|[\x0b\x0c\x85\u2028\u2029]", "\n", text)
        self.file = file
        self.remarks: list[Diagnostic] = []  # from decoding
        self.lines = self.text.split("\n")
        self.starts = [0, *accumulate(len(line) + 1 for line in self.lines)]

    def whole(self) -> Passage:
        return Passage(self.text, range(len(self.text)), self)

    def span(self, first: int, last: int) -> Span:
        index = min(bisect_right(self.starts, first), len(self.lines)) - 1
        line, column = self.lines[index], first - self.starts[index]
        return Span(index + 1, column + 1, max(1, min(last - first + 1, len(line) - column)), line, self.file)


@dataclass(frozen=True, slots=True)
class Passage:
    text: str
    origins: Sequence[int]
    source: Source
    anchor: int = 0  # where an empty passage stands

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, part: slice) -> Passage:
        start = part.indices(len(self.text))[0]
        return Passage(self.text[part], self.origins[part], self.source, self._origin(start))

    def _origin(self, index: int) -> int:
        return self.origins[min(index, len(self.origins) - 1)] if self.origins else self.anchor

    def span(self, start: int = 0, end: int | None = None) -> Span:
        last = (len(self.text) if end is None else end) - 1
        return self.source.span(self._origin(start), self._origin(max(start, last)))

    def group(self, match: re.Match[str], name: int | str = 0) -> Passage:
        return self[match.start(name) : match.end(name)]

    def strip(self, characters: str | None = None) -> Passage:
        start = len(self.text) - len(self.text.lstrip(characters))
        return self[start : max(start, len(self.text.rstrip(characters)))]

    def literal(self, text: str, index: int = 0) -> Passage:
        """New text that counts as standing at `index`."""
        origin = self._origin(index)
        return Passage(text, [origin] * len(text), self.source, origin)

    def join(self, parts: Iterable[Passage | str]) -> Passage:
        """The parts as one passage of this source. A plain string stands where the part before it ended."""
        texts: list[str] = []
        origins: list[int] = []
        for part in parts:
            if isinstance(part, str):
                texts.append(part)
                origins += [origins[-1] if origins else self._origin(0)] * len(part)
            else:
                texts.append(part.text)
                origins += part.origins
        return Passage("".join(texts), origins, self.source, self._origin(0))

    def sub(self, pattern: str | re.Pattern[str], new: str | Callable[[re.Match[str]], str | Passage]) -> Passage:
        parts: list[Passage] = []
        done = 0
        for match in re.finditer(pattern, self.text):
            text = new if isinstance(new, str) else new(match)
            parts += [self[done : match.start()], self.literal(text, match.start()) if isinstance(text, str) else text]
            done = match.end()
        return self.join([*parts, self[done:]]) if parts else self

    def outside_brackets(self, pattern: str) -> Iterator[re.Match[str]]:
        depth = 0
        for match in re.finditer(rf"(?P<wanted>{pattern})|[(\[{{}}\])]", self.text):
            if match["wanted"] is None:
                depth = depth + 1 if match[0] in OPENING else max(0, depth - 1)
                self.check_depth(depth, match.start())
            elif depth == 0:
                yield match

    def split(self, pattern: str, *, anywhere: bool = False) -> list[Passage]:
        """The stripped pieces between the matches that stand outside brackets, or `anywhere`."""
        pieces, done = [], 0
        if re.search(pattern, self.text):
            for match in re.finditer(pattern, self.text) if anywhere else self.outside_brackets(pattern):
                pieces.append(self[done : match.start()].strip())
                done = match.end()
        return [*pieces, self[done:].strip()]

    def lines(self) -> list[Passage]:
        return self.split("\n", anywhere=True)

    def closing(self, index: int) -> int | None:
        """The position of the bracket that closes the one at `index`."""
        depth = 0
        for match in _BRACKET.finditer(self.text, index):
            depth += 1 if match[0] in OPENING else -1
            self.check_depth(depth, match.start())
            if depth == 0:
                return match.start()
        return None

    def check_depth(self, depth: int, index: int) -> None:
        """Only a rough guard, ahead of the parser's own: not every bracket in a text is one of a formula."""
        if depth > 3 * limits.NESTING:
            raise limits.too_deep(self.span(index, index + 1))

    def as_written(self) -> str:
        return self.source.text[min(self.origins) : max(self.origins) + 1] if self.origins else ""


_BRACKET = re.compile(r"[(\[{}\])]")
