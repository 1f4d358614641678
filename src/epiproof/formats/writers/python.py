"""A SciPy script."""

from __future__ import annotations

import keyword
from collections.abc import Iterable

from sympy import Basic

from epiproof.formats.writers.printer import Printer
from epiproof.formats.writers.scripts import Script
from epiproof.model.model import Model

_TAKEN = "t np plt solve_ivp rates state start solution names abs min max print zip"


class _Python(Printer):
    language, raised, pi = "Python", "**", "np.pi"

    def call(self, name: str, arguments: Iterable[Basic]) -> str:
        name = f"arc{name[1:]}" if name in ("asin", "acos", "atan") else name
        return super().call(name if name in ("abs", "min", "max") else f"np.{name}", arguments)

    def choice(self, condition: str, value: str, otherwise: str) -> str:
        return f"({value} if {condition} else {otherwise})"


def write_python(model: Model) -> str:
    script = Script(model, _Python, [*keyword.kwlist, *_TAKEN.split()])
    step = f", max_step={script.horizon} / {script.steps}" if script.steps else ""
    lines = [
        f"# Model: {script.title}".replace("coding", "coding "),  # or Python could take it for the file's encoding
        *(["# Put a number in the place of each None."] if script.lacks_values else []),
        "import matplotlib.pyplot as plt",
        "import numpy as np",
        "from scipy.integrate import solve_ivp",
        "",
        *(item.line("{name} = {formula}", "#", "None") for item in script.parameters),
        "",
        "",
        "def rates(t, state):",
        f"    {', '.join(script.states)}{',' if len(script.states) == 1 else ''} = state",
        *(item.line("    {name} = {formula}", "#") for item in script.definitions),
        "    return [",
        *(f"        {item.formula},  # d{item.name}/dt" for item in script.equations),
        "    ]",
        "",
        "",
        f"names = {script.states!r}",
        f"start = [{', '.join(item.formula or 'None' for item in script.start)}]",
        "solution = solve_ivp(",
        f"    rates, (0, {script.horizon}), start, t_eval=np.linspace(0, {script.horizon}, 501),",
        f"    method='LSODA', rtol=1e-10, atol=1e-20{step},",
        ")",
        "",
        "if __name__ == '__main__':",
        "    plt.plot(solution.t, solution.y.T)",
        "    plt.legend(names)",
        "    plt.xlabel('t')",
        "    plt.show()",
    ]
    return "\n".join(lines) + "\n"
