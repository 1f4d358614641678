"""Which names a word stands for: itself, or the declared names that it is glued from."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

from sympy import Symbol

from epiproof.model.names import GREEK, SPELT_LETTER, name_key

Reading = tuple[str, ...]
_READINGS_SHOWN = 3


class Scope:
    def __init__(self, *, glued: bool = True) -> None:
        self.glued = glued
        self.keys: set[str] = {"t"}
        self.spellings: dict[str, str] = {"t": "t"}
        self.symbols: dict[str, Symbol] = {}  # by the spellings met in formulas so far
        self._readings: dict[str, list[Reading]] = {}

    def declare(self, name: str) -> None:
        self.keys.add(name_key(name))
        self._readings.clear()

    def forget(self, name: str) -> None:
        self.keys.discard(name_key(name))
        self.symbols.clear()
        self._readings.clear()

    def __contains__(self, name: str) -> bool:
        return name_key(name) in self.keys

    def symbol(self, name: str) -> Symbol:
        """The first spelling that is asked for is the one that stays."""
        return Symbol(self.spellings.setdefault(name_key(name), name))

    def names(self) -> list[str]:
        return [self.spellings.get(key, key) for key in sorted(self.keys)]

    def readings(self, word: str) -> list[Reading]:
        """The word itself if it is declared, else the first few ways to split it into declared names."""
        if word not in self._readings:
            self._readings[word] = [(word,)] if word in self else self._splits(word) if self.glued else []
        return self._readings[word]

    def _splits(self, word: str) -> list[Reading]:
        cuts = _cuts(word)
        tails: dict[int, list[Reading]] = {len(word): [()]}
        for start in reversed(cuts[:-1]):
            found = [
                (word[start:end], *tail)
                for end, rests in tails.items()
                if rests and word[start:end] in self
                for tail in rests
            ]
            tails[start] = found[:_READINGS_SHOWN]
        return tails[0]


def _cuts(word: str) -> list[int]:
    """Where a word may come apart: never inside a spelt Greek letter, which is one letter."""
    inside = {index for match in SPELT_LETTER.finditer(word) for index in range(match.start() + 1, match.end())}
    return [index for index in range(len(word) + 1) if index not in inside]


def infer_names(words: Iterable[str], scope: Scope, *, single_letters: bool, starred: bool) -> list[str]:
    """Declare, and list, the parameters of a file that declares none.

    Short words go first, so that `a` and `b` are known when `abS` is read. `single_letters` is the rule of typeset
    mathematics, where `ab` is always a product; `starred` says that the author writes products with `*`.
    """
    found = []
    given = {name for name in scope.keys if name != "t"}
    # Beside a compartment Sh, βh is a name whose subscript came down to the line.
    indices = {name[1] for name in given if re.fullmatch("[A-Z][A-Za-z]", name)} - given
    for word in sorted(dict.fromkeys(words), key=lambda word: len(name_key(word))):
        if word in scope:
            continue
        whole = not scope.glued or (starred and word.isascii() and not _ends_in_capital_name(word, given))
        if not whole and scope.readings(word) and (single_letters or not re.fullmatch("[A-Z]?[a-z]{3,}", word)):
            continue
        for name in [word] if whole else _pieces(word, given, indices, single_letters):
            if name not in scope and (name == word or not scope.readings(name)):
                scope.declare(name)
                found.append(name)
    return found


def _ends_in_capital_name(word: str, given: set[str]) -> bool:
    """`SI` in `beta*SI` is a product even where other products have stars; `muS` beside `beta*S` is a name."""
    return word[0].isupper() and all(letter in given for letter in word)


def _pieces(word: str, given: set[str], indices: set[str], single_letters: bool) -> list[str]:
    cuts = _cuts(word)
    letters = [word[start:end] for start, end in pairwise(cuts)]
    pieces: list[str] = []
    index, open_piece = 0, False
    while index < len(letters):
        letter = letters[index]
        in_subscript = bool(pieces) and pieces[-1].endswith("_")
        known = 0 if in_subscript else _known_length(letters, index, given, single_letters)
        if known:
            pieces.append("".join(letters[index : index + known]))
        elif pieces and (
            in_subscript
            or not letter.isalpha()
            or (open_piece and (letter in indices or _continues(pieces[-1], letter, single_letters)))
        ):
            pieces[-1] += letter
        else:
            pieces.append(letter)
        index, open_piece = index + (known or 1), not known
    return pieces


def _continues(piece: str, letter: str, single_letters: bool) -> bool:
    if letter in GREEK or not letter.isascii():
        return False
    if "_" in piece:
        return letter.islower() or piece[-1].isupper()
    return not single_letters and piece.isascii() and piece.isalpha() and piece not in GREEK and letter.islower()


def _known_length(letters: list[str], index: int, given: set[str], single_letters: bool) -> int:
    """How many letters from `index` make the longest compartment or definition; `I` in `I0` or `Imax` is none."""
    for end in range(len(letters), index, -1):
        name, following = "".join(letters[index:end]), "".join(letters[end:])
        if name_key(name) not in given or re.match(r"[\d_]", following):
            continue
        in_word = re.search("[a-z]{3}", name_key("".join(letters))) and (
            name.islower() or re.match("[a-z]{2}", following)
        )
        after_one_letter = all(letter in given for letter in letters[1:])  # bsi, where s and i are compartments
        if single_letters or after_one_letter or not in_word:
            return end - index
    return 0
