"""An `.ode` file for XPPAUT."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import ClassVar

from sympy import Basic, Expr, S

from epiproof.formats.writers.printer import PRODUCT, Printer, decimal
from epiproof.formats.writers.scripts import DEFAULT_HORIZON, Script
from epiproof.model.catalogue.formats import CANNOT_EXPRESS
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model

_TAKEN = (
    "t pi if then else not and or heav sign flr ran normal delay ln log10 sqrt mod sum of int shift del_shft erf erfc "
    "besselj bessely besseli lgamma poisson hom_bcs atan2 arg1 arg2 arg3 arg4 arg5 arg6 arg7 arg8 arg9"
)


class _Xppaut(Printer):
    language, pairs_only, ignores_case, has_events, longest_name = "XPPAUT", True, True, True, 9
    connectives: ClassVar = {"And": "&", "Or": "|", "Not": "not"}

    def call(self, name: str, arguments: Iterable[Basic]) -> str:
        arguments = list(arguments)
        if name == "ceil":
            return f"(-flr({self.show(-arguments[0])}))"
        return super().call({"floor": "flr", "log": "ln"}.get(name, name), arguments)

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return f"(if({condition})then({value})else({otherwise}))"

    def comparison(self, left: Expr, sign: str, right: Expr) -> str:
        # In XPPAUT a comparison binds more tightly than a product.
        return f"({self.show(left, PRODUCT + 1)}{sign}{self.show(right, PRODUCT + 1)})"


def write_xppaut(model: Model) -> str:
    script = Script(model, _Xppaut, [*_TAKEN.split(), *Printer.functions.values()])
    printer = script.printer
    renamed = [
        f"{name} is {symbol}" for symbol, name in printer.names.items() if len(symbol.name) > 9 or name.endswith("_x")
    ]
    start = {state: value.xreplace(model.values) for state, value in (model.initial_state or {}).items()}
    horizon = model.horizon or S(DEFAULT_HORIZON)
    lines = [
        f"# Model: {script.title}".rstrip("\\"),
        *(f"# {text}" for text in renamed),
        *_parameters(model, script),
        *(f"{item.name}={item.formula}" for item in script.definitions),
        *(f"{item.name}'={item.formula}" for item in script.equations),
        *(f"init {printer.name(state)}={_numeral(value)}" for state, value in start.items() if value.is_number),
        *_events(model, printer),
        f"@ total={_numeral(horizon)}, dt={_numeral(horizon / 2000)}, meth=cvode, tol=1e-9, atol=1e-15, bounds=1e30",
        f"@ xlo=0, xhi={_numeral(horizon)}, maxstor=10000",
        "done",
    ]
    return "\n".join(lines) + "\n"


def _numeral(value: Expr) -> str:
    return (value.is_Rational and decimal(value)) or repr(float(value))


def _parameters(model: Model, script: Script) -> Iterator[str]:
    """`par` takes only a plain number, so 1/15 has 16 digits."""
    for parameter, item in zip(model.parameters, script.parameters, strict=True):
        if item.description:
            yield f"# {item.name}: {item.description}"
        yield f"# par {item.name}=?" if parameter.value is None else f"par {item.name}={_numeral(parameter.value)}"


def _events(model: Model, printer: Printer) -> Iterator[str]:
    for event in model.events:
        trigger, changed = event.trigger, {symbol for symbol, _ in event.assignments}
        crosses = trigger.is_Relational and trigger.rel_op[0] in "<>" and not event.fires_at_start
        if not crosses or any(value.free_symbols & (changed - {symbol}) for symbol, value in event.assignments):
            raise InputError(CANNOT_EXPRESS.at(event.span, what="event", format=printer.language))
        changes = ";".join(f"{printer.name(symbol)}={printer.show(value)}" for symbol, value in event.assignments)
        yield f"global 1 {{{printer.show(trigger.gts - trigger.lts).replace(' ', '')}}} {{{changes.replace(' ', '')}}}"
