"""Names for what the analysis introduces, chosen not to clash with the model's own."""

from itertools import count

from sympy import Symbol

from epiproof.model.model import Model
from epiproof.model.names import name_key


def declared(model: Model) -> set[Symbol]:
    return {*model.states, *model.meanings, *(parameter.symbol for parameter in model.parameters)}


class Namer:
    def __init__(self, model: Model) -> None:
        self._taken = {name_key(symbol.name) for symbol in declared(model)}
        self._given: dict[str, Symbol] = {}

    def fresh(self, stem: str, *, numbered: bool = False) -> Symbol:
        """`stem` if it is free and not `numbered`, else the first free of stem1, stem2, …"""
        if numbered and any(name_key(f"{stem}{i}") in self._taken - {name_key(g) for g in self._given} for i in (1, 2)):
            stem = stem.upper() if stem.islower() else f"{stem}_"
        names = (f"{stem}{number or ''}" for number in count(int(numbered)))
        name = next(name for name in names if name_key(name) not in self._taken)
        self._taken.add(name_key(name))
        self._given[name] = Symbol(name)
        return self._given[name]

    def once(self, name: str) -> Symbol:
        """The same symbol each time that `name` is asked for."""
        key = f" {name}"
        if key not in self._given:
            self._given[key] = self.fresh(name)
        return self._given[key]


def at_rest(state: Symbol) -> Symbol:
    """Its disease-free value. No name of the model can clash, as those are NFKC-normalised."""
    return Symbol(f"{state.name}⁰")


def starred(state: Symbol) -> Symbol:
    return Symbol(f"{state.name}*")
