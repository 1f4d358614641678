"""Which groups are most at risk, and which is best vaccinated."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, starmap

from sympy import Add, Matrix, Symbol

from epiproof.analysis.groups import GroupRole, GroupRoles
from epiproof.report.display import describe
from epiproof.report.figures.groups import shares_figure
from epiproof.report.sections.words import NOTHING, document, explained, model_title, r0_symbol, sentences
from epiproof.text.document import Block, Document, Equation, Inline, Paragraph, Section, Table
from epiproof.text.formulas.written import chain, in_order
from epiproof.text.messages import Message, msg

_MOST_ROWS = 40


@describe.register
def groups_document(result: GroupRoles) -> Document:
    return document(result.model, model_title(result.model), [groups_section(result)])


def groups_section(result: GroupRoles) -> Section:
    r0 = r0_symbol(result.model)
    header = (
        *(msg("group"), msg("population"), msg("cases"), msg("risk"), msg("transmission"), msg("benefit")),
        msg("{r0} if immune", r0=r0),
    )
    leading = sorted(result.roles, key=lambda role: -role.transmission)[:_MOST_ROWS]
    caption = msg("The groups, while an outbreak grows from the disease-free state.")
    if len(leading) < len(result.roles):
        caption = sentences(caption, msg("These are the {count} that transmit most.", count=len(leading)))
    table = Table(header, tuple(_row(role) for role in result.roles if role in leading), caption)
    meaning = msg(
        "Risk is the share of cases over the share of the population. The share in transmission is the elasticity "
        "of {r0} to a group's susceptibility. Benefit is that share over the share of the population: the fall in {r0} "
        "for each person who is made immune, against people chosen from all groups. It holds for the first doses, "
        "and takes no account of how severe a case is.",
        r0=r0,
    )
    blocks = (Paragraph(_findings(result)), table, Paragraph(meaning), shares_figure(result), *_formulas(result))
    return Section(msg("The groups"), blocks)


def _formulas(result: GroupRoles) -> Iterator[Block]:
    if (matrix := result.matrix) is not None:
        entries = Matrix(*matrix.shape, lambda i, j: Symbol(f"K_{i + 1},{j + 1}") if matrix[i, j] != 0 else 0)
        unknown, size = Symbol("x"), matrix.rows
        minors = [
            Add(*(entries.extract(list(c), list(c)).det() for c in combinations(range(size), k)))
            for k in range(1, size + 1)
        ]
        sums = [Symbol(f"s_{k}") for k in range(1, size + 1)]
        terms = [unknown**size, *((-1) ** k * s * unknown ** (size - k) for k, s in enumerate(sums, 1))]
        yield Paragraph(
            msg(
                "{r0} is the largest root of {equation}, where",
                r0=r0_symbol(result.model),
                equation=chain(in_order(terms), "=", 0),
            )
        )
        yield from map(Equation, sums, minors)
        yield Paragraph(msg("and the entries of the next-generation matrix are"))
        yield from (Equation(entry, value) for entry, value in zip(entries, matrix, strict=True) if entry != 0)
        yield from explained(result.where, matrix)
    if result.equilibrium:
        states, pressures = result.equilibrium
        yield Paragraph(msg("At every equilibrium, the compartments follow from the pressures of infection:"))
        yield from starmap(Equation, states)
        yield Paragraph(
            msg("The pressures are zero without disease. At an endemic equilibrium they are a positive solution of")
        )
        yield from starmap(Equation, pressures)


def _findings(result: GroupRoles) -> Message:
    roles = {role.name: role for role in result.roles}
    risk, benefit = msg("All groups are equally at risk."), msg("Vaccination does equally well in every group.")
    if name := result.most_at_risk:
        risk = msg(
            "The group '{name}' is most at risk: {times} times the average.", name=name, times=_ratio(roles[name].risk)
        )
    if name := result.best_vaccinated:
        benefit = msg(
            "The group '{name}' is best vaccinated: "
            "a dose there lowers {r0} {times} times as much as one given at random.",
            name=name,
            r0=r0_symbol(result.model),
            times=_ratio(roles[name].benefit),
        )
    drift = msg(
        "These figures are for the sizes at which births, deaths, ageing and movement leave the groups, "
        "which differ from those that the model starts with."
    )
    return sentences(risk, benefit, drift if result.drifts else None)


def _row(role: GroupRole) -> tuple[Inline, ...]:
    population, cases, transmission = (
        f"{share:.1%}" if math.isfinite(share) else NOTHING
        for share in (role.population, role.cases, role.transmission)
    )
    return (
        role.name,
        population,
        cases,
        _ratio(role.risk),
        transmission,
        _ratio(role.benefit),
        float(f"{role.r0_if_immune:.4g}"),
    )


def _ratio(value: float) -> str:
    return f"{value:.2f}" if math.isfinite(value) else NOTHING
