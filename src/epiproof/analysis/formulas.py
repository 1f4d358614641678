"""The equilibria in symbols: closed forms, or each compartment in terms of one unknown and its polynomial."""

from __future__ import annotations

from sympy import Add, Eq, Expr, S, Symbol

from epiproof.algebra import polynomials as polys
from epiproof.analysis.context import Context, once
from epiproof.analysis.disease_free import DiseaseFree, disease_free, healthy_totals
from epiproof.analysis.equilibria import EXTINCT, name_of_face
from epiproof.analysis.naming import starred
from epiproof.analysis.notation import notation
from epiproof.analysis.reduction import Reduction, in_forces, reductions
from epiproof.analysis.reproduction import reproduction
from epiproof.analysis.results import DISEASE_FREE, EquilibriumFormula
from epiproof.analysis.totals import total
from epiproof.text.messages import msg

_MOST_FACES = 12


@once
def faces(context: Context) -> list[tuple[Symbol, ...]] | None:
    """Those that may hold an equilibrium inside the parameter range, the smallest first."""

    def find() -> list[tuple[Symbol, ...]]:
        system = context.system
        found = (face for cell in system.ranges[:1] for face, _ in system.equilibria(cell))
        return sorted((tuple(system.states[i] for i in sorted(face)) for face in found), key=len)

    return context.attempt(1, find)


@once
def reduced_faces(context: Context) -> dict[tuple[Symbol, ...], list[Reduction] | None]:
    totals = [(weights, law.level) for weights, law in zip(context.conserved, context.laws, strict=True)]
    free, infected = disease_free(context), set(context.infection.infected)
    wanted = [face for face in faces(context) or () if not (isinstance(free, DiseaseFree) and face == free.face)]
    if len(healthy_totals(context)) > len(totals):  # then no disease-free state is isolated
        wanted = [face for face in wanted if not infected.isdisjoint(face)]
    reproduction(context)  # first, so that formulas can be written through R0
    context.attempt(0.5, lambda: notation(context).name_exits())
    return {
        face: context.attempt(0.5, reductions, context, face, totals) if place < _MOST_FACES else None
        for place, face in enumerate(wanted)
    }


@once
def formulas(context: Context) -> tuple[EquilibriumFormula, ...]:
    free, found = disease_free(context), []
    if isinstance(free, DiseaseFree) and free.formulas:
        state = {symbol: notation(context).full(formula) for symbol, formula in free.formulas.items()}
        found.append(EquilibriumFormula(DISEASE_FREE, state, notation(context).where(state.values())))
    if faces(context) is None or not context.is_rational:
        context.left_out.append(msg("the equilibria in symbols"))
        return tuple(found)
    for face, parts in reduced_faces(context).items():
        name = name_of_face(context, face)
        isolated = [part for part in parts or () if len(part.equations) >= len(part.unknowns)]
        written = [context.attempt(0.7, written_out, context, name, part) for part in isolated]
        found += [formula for formula in written if formula and name != EXTINCT]
        if parts is None or None in written:
            if (implicit := context.attempt(1, _implicit, context, name, face)) is not None:
                found.append(implicit)
                continue
            context.left_out.append(msg("the {name} equilibrium in symbols", name=name))
    return tuple(found)


def _implicit(context: Context, name: str, face: tuple[Symbol, ...]) -> EquilibriumFormula:
    written, reduction = notation(context), in_forces(context, face)
    ring = written.ring
    stars = {symbol: starred(symbol) for symbol in (*context.model.states, *(ring.atoms[f] for f in reduction.forces))}
    state = {symbol: written.names.write(ratio).xreplace(stars) for symbol, ratio in reduction.state.items()}
    absent = {symbol: S.Zero for symbol in context.model.states if symbol not in face}
    meanings = context.model.meanings
    sides = [
        *(
            (
                ring.atoms[f],
                meanings[ring.atoms[f]].xreplace(absent) if ring.atoms[f] in meanings else written.names.write(m),
            )
            for f, m in reduction.forces.items()
        ),
        *((written.names.write(ring.ratio(equation)), S.Zero) for equation in reduction.equations),
        *(
            (total(weights).xreplace(absent), law.level)
            for weights, law in zip(context.conserved, context.laws, strict=True)
        ),
    ]
    equations = tuple(Eq(left.xreplace(stars), right.xreplace(stars), evaluate=False) for left, right in sides)
    return EquilibriumFormula(name, state, written.where([*state.values(), *equations]), equations=equations)


def written_out(context: Context, name: str, reduction: Reduction) -> EquilibriumFormula | None:
    written = notation(context)
    if len(reduction.unknowns) > 1 or len(reduction.equations) > 1:
        return None
    stars = {
        symbol: starred(symbol)
        for symbol in (*context.model.states, *(written.ring.atoms[f] for f in reduction.forces))
    }
    state = {symbol: written.write(ratio).xreplace(stars) for symbol, ratio in reduction.state.items()}
    if not reduction.unknowns:
        return EquilibriumFormula(name, state, written.where(state.values()))
    [unknown] = reduction.unknowns
    coefficients = polynomial_coefficients(context, reduction)
    names = [context.namer.once(f"a{power}") for power in range(len(coefficients))]
    symbol = stars[written.ring.atoms[unknown]]
    named: list[tuple[Symbol, Expr]] = list(zip(names, coefficients, strict=True))[::-1]
    if unknown in reduction.forces:
        named.insert(0, (symbol, written.names.write(reduction.forces[unknown]).xreplace(stars)))
    where = written.where([*state.values(), *(meaning for _, meaning in named)])
    polynomial = Add(*(a * symbol**power for power, a in enumerate(names)))
    return EquilibriumFormula(name, state, (*where, *named), symbol, polynomial)


def polynomial_coefficients(context: Context, reduction: Reduction) -> list[Expr]:
    """From the constant one up, turned so that the leading one is positive where its sign shows."""
    written = notation(context)
    coefficients = polys.coefficients(reduction.equations[0], reduction.unknowns[0])
    side = written.sign(coefficients[-1]) or 1
    return [written.write(written.ring.ratio(side * coefficient)) for coefficient in coefficients]
