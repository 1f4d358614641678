"""How reading time grows with a model's size, and how soon an oversized input is refused.

python benchmarks/reading.py
"""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import libsbml
from sympy import Symbol
from sympy.core.cache import clear_cache
from sympy.parsing.sympy_parser import parse_expr

from epiproof import InputError, parse_model
from epiproof.formats.convert import write_model
from epiproof.formats.tables import read_table

USUAL, LARGE = 4, 40  # patches of three compartments
OVERSIZED = {
    "`9^9^9`": ("epi", "S' = 9^9^9"),
    "10,000 brackets": ("epi", "S' = " + "(" * 10_000 + "S" + ")" * 10_000),
    "10,000 LaTeX braces": ("latex", "\\[ \\dot S = " + "{" * 10_000 + "S" + "}" * 10_000 + "\\]"),
    "A macro that calls itself": ("latex", "\\def\\a{\\a\\a} \\[ \\dot S = \\a \\]"),
    "100 MB of text": ("epi", "S' = -S\n" * 12_500_000),
    "XML entities": ("sbml", '<!DOCTYPE sbml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><sbml>&b;</sbml>'),
}


def ring(patches: int) -> str:
    """SIR in each patch, infected also from the patch before it."""
    return "".join(
        f"S{i}' = L{i} - b{i}*S{i}*(I{i} + c{i}*I{(i - 1) % patches}) - m{i}*S{i}\n"
        f"I{i}' = b{i}*S{i}*(I{i} + c{i}*I{(i - 1) % patches}) - (g{i} + m{i})*I{i}\n"
        f"R{i}' = g{i}*I{i} - m{i}*R{i}\n"
        f"L{i} = 10\nb{i} = 0.0005\nc{i} = 0.1\ng{i} = 0.19\nm{i} = 0.01\nS{i}(0) = 990\nI{i}(0) = 10\n"
        for i in range(patches)
    )


def dense(groups: int) -> str:
    """SEIR in each group, with a force of infection from every group."""
    lines = ["b = 0.6; s = 0.2; g = 0.1"]
    for i in range(groups):
        force = " + ".join(f"0.{(7 * i + 13 * j) % 997 + 1:05}*I{j}/N{j}" for j in range(groups))
        lines += [f"f{i} = b*({force})", f"N{i} = S{i} + E{i} + I{i} + R{i}", f"S{i}' = -f{i}*S{i}"]
        lines += [f"E{i}' = f{i}*S{i} - s*E{i}", f"I{i}' = s*E{i} - g*I{i}", f"R{i}' = g*I{i}"]
    return "\n".join(lines)


def sympy_reads(text: str) -> None:
    """The right sides alone, with no names checked and no places kept."""
    for line in text.splitlines():
        parse_expr(line.partition("=")[2], global_dict={"Symbol": Symbol, "Integer": int, "Float": float})


def cases(rows: int) -> None:
    read_table(("day;cases\n" + "".join(f"{day};{day},5\n" for day in range(rows))).encode()).numbers("cases")


def refused(kind: str, text: str) -> None:
    with suppress(InputError):
        parse_model(text, format=kind)
        raise SystemExit("An oversized input was read.")


def milliseconds(action: Callable[[], object], repeats: int = 5) -> float:
    """The least CPU time, each run with SymPy's cache empty."""
    times = []
    for _ in range(repeats):
        clear_cache()
        started = time.process_time()
        action()
        times.append(time.process_time() - started)
    return 1000 * min(times)


def growth(label: str, usual: Callable[[], object], large: Callable[[], object]) -> None:
    first, second = milliseconds(usual), milliseconds(large)
    print(f"| {label} | {first:.1f} | {second:.0f} | {second / first:.1f} |")


def main() -> None:
    texts = [ring(USUAL), ring(LARGE)]
    models = [parse_model(text) for text in texts]
    print(f"| Format | {3 * USUAL} compartments (ms) | {3 * LARGE} compartments (ms) | Ratio |\n|---|--:|--:|--:|")
    for kind in ("epi", "latex", "sbml", "xppaut", "maple", "matlab"):
        growth(kind, *(partial(parse_model, write_model(model, kind), format=kind) for model in models))
    growth("CSV, 1,000 and 10,000 rows", partial(cases, 1000), partial(cases, 10_000))
    growth("Peer: SymPy's `parse_expr`, the formulas alone", *(partial(sympy_reads, text) for text in texts))
    growth(
        "Peer: libSBML, the XML alone", *(partial(libsbml.readSBMLFromString, write_model(m, "sbml")) for m in models)
    )
    print("\n| Input | Outcome | Time (ms) |\n|---|---|--:|")
    print(
        f"| 800 compartments, 40,000 contact terms | read | {milliseconds(partial(parse_model, dense(200)), 2):.0f} |"
    )
    for label, (kind, text) in OVERSIZED.items():
        print(f"| {label} | refused | {milliseconds(partial(refused, kind, text)):.1f} |")


if __name__ == "__main__":
    main()
