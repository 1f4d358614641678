"""The unsplit model's expressions as those of each group, with the definitions and parameters that they need."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from sympy import Add, Basic, Dummy, Expr, S, Symbol

from epiproof.model.diagnostics import Span
from epiproof.model.groups.contacts import Contacts, Piece
from epiproof.model.groups.plan import SYMBOLIC_GROUPS, Matrix, Names, Plan
from epiproof.model.groups.scaling import SHARE, Scaling
from epiproof.model.model import Definition, Model, Parameter


class Copies:
    """`parameters` and `definitions` collect what is new to the split model."""

    def __init__(self, model: Model, plan: Plan) -> None:
        self._model, self._plan = model, plan
        self.groups = range(len(plan.names))
        self.names = Names(model, plan.names)
        self.split = [state for state in model.states if state not in plan.shared]
        differing = {*self.split, *plan.values}
        self.differing = differing | {
            symbol for symbol, meaning in model.meanings.items() if meaning.free_symbols & differing
        }
        self.contacts, self.scaling = Contacts(model, plan.shared), Scaling(model, self.split)
        self.parameters: list[Parameter] = []
        self.definitions: list[Definition] = []
        self._written = {definition.symbol: definition for definition in model.definitions}
        self._renamed = [{symbol: self.names.of(symbol, group) for symbol in self.differing} for group in self.groups]
        self._copied: set[Symbol] = set()
        self._mixed: dict[Expr, Dummy] = {}

    def amounts(self, pieces: Iterable[Piece]) -> list[list[Expr]]:
        """For each group, its part of each piece."""
        forms = [
            self.scaling.amount(piece.local) * self._mixing(piece.pressure)
            if piece.pressure
            else self.scaling.amount(piece.local)
            for piece in pieces
        ]
        return [list(row) for row in zip(*map(self.each, forms), strict=True)]

    def pieces(self, expression: Expr, owner: Symbol | None = None) -> list[Piece]:
        return [Piece(expression)] if self._plan.separate else self.contacts.pieces(expression, owner)

    def total(self, expression: Expr) -> Expr:
        """The sum over the groups. A summand in which nothing differs by group is left as it is."""
        parts = []
        for term in Add.make_args(expression):
            differs = term.free_symbols & self.differing
            parts += [part for row in self.amounts(self.pieces(term)) for part in row] if differs else [term]
        return Add(*parts)

    def each(self, form: Basic) -> list[Basic]:
        """A form, as `Scaling` writes it, in the names of each group."""
        used = form.free_symbols
        for symbol in sorted(used & self.differing & self._written.keys() - self._copied, key=str):
            if symbol not in self._copied:
                self._copied.add(symbol)
                written = self._written[symbol]
                for group, meaning in enumerate(self.each(self.scaling.definition(symbol))):
                    self.define(
                        self.names.of(symbol, group), meaning, self.described(written.description, group), written.span
                    )
        shares = self.shares if SHARE in used else [S.One] * len(self.groups)
        return [form.xreplace(renamed | {SHARE: share}) for renamed, share in zip(self._renamed, shares, strict=True)]

    def described(self, description: str, group: int) -> str:
        return f"{description} ({self._plan.names[group]})" if description else self._plan.names[group]

    def define(self, symbol: Symbol, meaning: Expr, description: str = "", span: Span | None = None) -> None:
        self.definitions.append(Definition(symbol, meaning, description, span or self._plan.span))

    def named(self, stem: str, value: Expr, pattern: str, *groups: int) -> Expr:
        """With few groups a number becomes a parameter, so that formulas can be written in it.

        Its description is `pattern` with the groups' names: signs, which read alike in every language.
        """
        if not value.is_number or value == 0 or len(self.groups) > SYMBOLIC_GROUPS:
            return value
        symbol = self.names.of(stem, *groups)
        self.parameters.append(
            Parameter(symbol, value, pattern.format(*(self._plan.names[g] for g in groups)), self._plan.span)
        )
        return symbol

    @cached_property
    def shares(self) -> list[Expr]:
        stem = self.names.new_stem(["w", "n", "share"])
        return [self.named(stem, share, "N({}) / N", group) for group, share in enumerate(self._plan.shares)]

    @cached_property
    def _matrix(self) -> Matrix:
        if self._plan.contacts is None:
            return [self.shares] * len(self.groups)
        stem = self.names.new_stem(["c", "κ", "contact"])
        return [
            [self.named(stem, entry, "{} × {}", i, j) for j, entry in enumerate(row)]
            for i, row in enumerate(self._plan.contacts)
        ]

    def _mixing(self, pressure: Expr) -> Dummy:
        """A stand-in for Σ c_ij P_j, the pressure that the members of group i meet."""
        if pressure not in self._mixed:
            stand_in = self._mixed[pressure] = Dummy()
            above = self.contacts.compartments(pressure.as_numer_denom()[0])
            carrier = min(map(str, above or self.contacts.compartments(pressure)))
            stem = self.names.new_stem([f"C_{carrier}", f"M_{carrier}", f"met_{carrier}"])
            levels = self.each(self.scaling.level(pressure))
            for group, row in enumerate(self._matrix):
                symbol = self._renamed[group][stand_in] = self.names.of(stem, group)
                self.define(
                    symbol, Add(*(entry * level for entry, level in zip(row, levels, strict=True) if entry != 0))
                )
        return self._mixed[pressure]
