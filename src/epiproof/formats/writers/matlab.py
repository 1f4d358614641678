"""A function file that runs unchanged in MATLAB and in Octave."""

from __future__ import annotations

from typing import ClassVar

from epiproof.formats.writers.printer import Printer
from epiproof.formats.writers.scripts import Script
from epiproof.model.model import Model

_KEYWORDS = (
    "break case catch classdef continue do else elseif end endif endfor endwhile endfunction for function global if "
    "otherwise parfor persistent return spmd switch try until while"
)
_USED = "t x dx start options ode45 odeset linspace zeros plot legend xlabel nargout choose rates sqrt NaN ans"


class _Matlab(Printer):
    language, pairs_only, pi = "MATLAB", True, "acos(-1)"
    relations: ClassVar = {"!=": "~="}
    connectives: ClassVar = {"And": " && ", "Or": " || ", "Not": "~"}

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return f"choose({condition}, {value}, {otherwise})"


def write_matlab(model: Model, name: str = "model") -> str:
    """`name` is that of the file, which MATLAB wants the function to have."""
    taken = [*_KEYWORDS.split(), *_USED.split(), *Printer.functions.values()]
    script = Script(model, _Matlab, taken)
    name = (
        name
        if name.isidentifier() and name.isascii() and name not in (*taken, *script.printer.names.values())
        else "model_"
    )
    values = [item.line("{name} = {formula};", "%", "NaN") for item in script.parameters]
    step = f", 'MaxStep', {script.horizon}/{script.steps}" if script.steps else ""
    lines = [
        f"function [t, x] = {name}()",
        f"% Model: {script.title}",
        *(["% Put a number in the place of each NaN."] if script.lacks_values else []),
        *values,
        "",
        f"start = [{'; '.join(item.formula or 'NaN' for item in script.start)}];",
        f"options = odeset('RelTol', 1e-9, 'AbsTol', 1e-20{step});",
        f"[t, x] = ode45(@(t, x) rates({script.arguments}), linspace(0, {script.horizon}, 501), start, options);",
        "if nargout == 0",
        "    plot(t, x);",
        f"    legend({{{', '.join(map(repr, script.states))}}}, 'Interpreter', 'none');",
        "    xlabel('t');",
        "end",
        "end",
        "",
        f"function dx = rates({script.arguments})",
        *(f"{state} = x({index});" for index, state in enumerate(script.states, 1)),
        *(item.line("{name} = {formula};", "%") for item in script.definitions),
        f"dx = zeros({len(script.states)}, 1);",
        *(item.line(f"dx({index}) = {{formula}};", "%") for index, item in enumerate(script.equations, 1)),
        "end",
    ]
    if any("choose(" in line for line in lines):
        lines += ["", "function y = choose(test, a, b)", "if test", "    y = a;", "else", "    y = b;", "end", "end"]
    return "\n".join(lines) + "\n"
