"""Words and formulas for written proofs."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count

from sympy import Expr, Float, Symbol, Tuple

from epiproof.algebra import polynomials as polys
from epiproof.algebra.abbreviation import Abbreviations
from epiproof.algebra.calculus import as_float
from epiproof.algebra.ring import Ratio
from epiproof.analysis.context import Context
from epiproof.analysis.instance import Instance
from epiproof.analysis.naming import starred
from epiproof.analysis.steady import State
from epiproof.analysis.theorems.proving import Leaf
from epiproof.checker.goals import Need
from epiproof.model.claims import reproduction_symbol
from epiproof.text.document import Block, Equation, Paragraph, Table
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, joined, msg

_MOST_PRINTED = 30  # terms


def point(state: State) -> Expr:
    return chain(
        Tuple(*state), "≈", Tuple(*(Float(as_float(value), 6) if value != 0 else 0 for value in state.values()))
    )


def with_r0(instance: Instance, finding: Message) -> Message:
    value = instance.reproduction_numbers.get(instance.context.r0_name())
    if value is None:
        return finding
    return joined(msg("Then {r0}.", r0=chain(reproduction_symbol(), "≈", as_float(value))), finding)


class Coordinates:
    """Tells the changes of variable in a proof, with a new letter for each new variable."""

    def __init__(self, context: Context, leaf: Leaf) -> None:
        self._context, self._leaf, ring = context, leaf, leaf.cell.ring
        self._writer = Abbreviations(ring)
        self._names: dict[Expr, Expr] = {state: starred(state) for state in context.model.states}
        self.changes: list[Block] = []
        letters = (context.namer.once(f"u{number}") for number in count(1))
        for variable, value in leaf.cell.steps:
            atom = ring.atoms[variable]
            old = self._names.get(atom, atom)
            if variable in value.variables():
                self._names[atom] = next(letters)
            shown = self.write(value)
            long = Paragraph(msg("{name} is a quotient of {count} terms.", name=old, count=len(value)))
            self.changes.append(long if shown is None else Equation(old, shown))

    def write(self, ratio: Ratio) -> Expr | None:
        if len(ratio.num) > _MOST_PRINTED or len(ratio.den) > 4 * _MOST_PRINTED:
            return None
        found = self._context.attempt(0.1, lambda: self._writer.write(ratio))
        return None if found is None else found.xreplace(self._names)

    def introduction(self) -> list[Block]:
        if not self.changes:
            return []
        sentence = msg(
            "The equations and inequalities at hand allow these substitutions, made in turn, after which every "
            "remaining symbol stands for a positive number:"
        )
        return [Paragraph(sentence), *self.changes]

    def inequalities(self, named: Mapping[Symbol, Need]) -> list[Block]:
        """The short ones in full, and for each why it is positive."""
        shown = {name: self.write(need.ratio) for name, need in named.items()}
        rows = tuple((chain(name, ">", 0), len(need.ratio.num), self.why(need)) for name, need in named.items())
        table = Table((msg("Condition"), msg("Terms"), msg("Why it holds")), rows)
        return [*(Equation(name, formula) for name, formula in shown.items() if formula is not None), table]

    def why(self, need: Need) -> Message:
        if polys.manifest_sign(need.ratio.num) and polys.manifest_sign(need.ratio.den):
            return msg("every term is positive")
        if need.is_evident(self._leaf.cell):
            return msg("each factor is positive, by its terms or by hypothesis")
        return msg("the hypotheses and the AM-GM inequality cover its negative terms; the certificate has the details")


def other_cases(leaves: list[Leaf]) -> list[Block]:
    if len(leaves) < 2:
        return []
    sentence = msg(
        "The remaining cases ({count}: other faces, signs, or ends of the ranges) go the same way.",
        count=len(leaves) - 1,
    )
    return [Paragraph(sentence)]
