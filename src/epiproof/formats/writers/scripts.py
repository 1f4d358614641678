"""What the writers of ready-to-run scripts share."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from sympy import Expr, S

from epiproof.formats.writers.names import legal_names, one_line, working_definitions
from epiproof.formats.writers.printer import Printer
from epiproof.model.catalogue.formats import CANNOT_EXPRESS
from epiproof.model.diagnostics import InputError
from epiproof.model.model import TIME, Model
from epiproof.model.names import name_key

DEFAULT_HORIZON = 100
_PULSE_STEPS = 2000


@dataclass(frozen=True)
class Item:
    name: str
    formula: str | None
    description: str = ""

    def line(self, pattern: str, comment: str, missing: str = "") -> str:
        code = pattern.format(name=self.name, formula=missing if self.formula is None else self.formula)
        return f"{code}  {comment} {self.description}" if self.description else code


class Script:
    """A model's parts as text in one language."""

    def __init__(self, model: Model, language: type[Printer], taken: Collection[str]) -> None:
        names = legal_names(
            model,
            taken,
            key=lambda name: name_key(name.lower() if language.ignores_case else name),
            longest=language.longest_name,
        )
        if model.events and not language.has_events:
            raise InputError(CANNOT_EXPRESS.at(model.events[0].span, what="event", format=language.language))
        self.printer = printer = language(model, names)
        self.title = one_line(model.title) or "Epidemic model"
        self.horizon = printer.show(model.horizon or S(DEFAULT_HORIZON))

        def item(symbol: Expr, formula: Expr | None, description: str = "") -> Item:
            about = one_line(description).rstrip("\\ ")
            return Item(names[symbol], None if formula is None else printer.show(formula), about)

        self.parameters = [item(p.symbol, p.value, p.description) for p in model.parameters]
        self.definitions = [item(d.symbol, d.expression, d.description) for d in working_definitions(model)]
        self.equations = [
            Item(names[c.symbol], printer.right_side(c), one_line(c.description).rstrip("\\ "))
            for c in model.compartments
        ]
        self.start = [item(state, (model.initial_state or {}).get(state)) for state in model.states]
        # A solver that may take long steps can miss a short pulse.
        self.steps = _PULSE_STEPS if any(TIME in rate.free_symbols for rate in model.rates) else 0
        self.arguments = ", ".join(["t", "x", *(item.name for item in self.parameters)])
        self.states = [names[state] for state in model.states]

    @property
    def lacks_values(self) -> bool:
        return any(item.formula is None for item in (*self.parameters, *self.start))
