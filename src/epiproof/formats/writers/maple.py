"""A Maple script."""

from __future__ import annotations

from collections.abc import Iterable
from typing import ClassVar

from sympy import Basic, Symbol

from epiproof.formats.writers.printer import Printer
from epiproof.formats.writers.scripts import Script
from epiproof.model.model import Model

_TAKEN = (
    "t and assuming break by catch description do done elif else end error export fi finally for from global if "
    "implies in intersect local minus mod module next not od option options or proc quit read return save stop subset "
    "then to try union until use uses while xor Pi Digits Order true false infinity diff dsolve numeric range plots "
    "odeplot legend piecewise sqrt arcsin arccos arctan equations start solution maxfun abserr relerr interface"
)
# Maple protects these, and many longer names such as gamma; `local` sets its meaning aside.
_ALWAYS_LOCAL = ("D", "O")


class _Maple(Printer):
    language, pi = "Maple", "Pi"
    relations: ClassVar = {"!=": "<>", "==": "="}

    def name(self, symbol: Symbol) -> str:
        return super().name(symbol) + ("(t)" if symbol in self.order else "")

    def call(self, name: str, arguments: Iterable[Basic]) -> str:
        return super().call(f"arc{name[1:]}" if name in ("asin", "acos", "atan") else name, arguments)

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return f"piecewise({condition}, {value}, {otherwise})"


def write_maple(model: Model) -> str:
    script = Script(model, _Maple, [*_TAKEN.split(), *Printer.functions.values()])
    names = [*script.states, *(item.name for item in (*script.parameters, *script.definitions))]
    local = [name for name in names if len(name) > 1 or name in _ALWAYS_LOCAL]
    equations = ",\n".join(f"    diff({item.name}(t), t) = {item.formula}" for item in script.equations)
    lines = [
        f"# Model: {script.title}",
        "restart;",
        *(["interface(imaginaryunit = _i):"] if "I" in names else []),
        *([f"local {', '.join(local)}:"] if local else []),
        "",
        *(item.line("{name} := {formula}:", "#") for item in script.parameters if item.formula),
        *(item.line("{name} := {formula}:", "#") for item in script.definitions),
        "",
        f"equations :=\n{equations};",
    ]
    if not script.lacks_values:
        curves = ", ".join(f"[t, {state}(t)]" for state in script.states)
        legend = ", ".join(f'"{state}"' for state in script.states)
        lines += [
            f"start := {', '.join(f'{item.name}(0) = {item.formula}' for item in script.start)}:",
            "solution := dsolve({equations, start}, numeric, maxfun = 0, abserr = 1e-12, relerr = 1e-9):",
            f"plots[odeplot](solution, [{curves}], t = 0 .. {script.horizon}, legend = [{legend}]);",
        ]
    elif model.initial_state:
        lines.append(f"start := {', '.join(f'{item.name}(0) = {item.formula}' for item in script.start)}:")
    return "\n".join(lines) + "\n"
