"""From the statements about groups to a plan, and from the plan to the split model."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction

from sympy import Expr, Rational, Symbol

from epiproof.formats import limits
from epiproof.formats.groups.bands import Band, bands_of, imbalance
from epiproof.formats.groups.sources import Sources, exact, load_rows
from epiproof.formats.syntax.draft import Draft, Heading, Statement
from epiproof.formats.syntax.parser import NAME, parse
from epiproof.formats.syntax.resolver import Resolver
from epiproof.model.catalogue import groups as errors
from epiproof.model.catalogue import names as name_errors
from epiproof.model.diagnostics import InputError, Span
from epiproof.model.groups.plan import Matrix, Movement, Plan
from epiproof.model.groups.split import split
from epiproof.model.model import Model
from epiproof.model.names import name_key
from epiproof.text.messages import msg

MOST_GROUPS = 400
_FAR_FROM_RECIPROCAL = 0.2
_MOVEMENT = re.compile(r"(?:of\s+(?P<who>.+?))?\s*(?:(?<!\S)from\s+(?P<source>.+?)\s+to\s+(?P<target>.+))?")
_RECIPROCAL = "made reciprocal"


def declare_by_group(draft: Draft) -> None:
    """A parameter that has a value for each group needs no other."""
    ends = [end for arrow in draft.arrows for end in (arrow.source, arrow.target) if end]
    known = {name_key(statement.name) for statement in (*draft.equations, *ends, *draft.assignments)}
    for heading in draft.headings:
        if heading.keyword == "by group" and re.fullmatch(NAME, heading.label) and name_key(heading.label) not in known:
            draft.declared.append(Statement(heading.label, _place(heading), None, heading.description))


def read_groups(model: Model, headings: list[Heading], draft: Draft, resolver: Resolver) -> Model:
    """The resolver learns the new names, for the scenarios and claims that are read next."""
    plan = _Reader(model, headings, draft, resolver).plan()
    if draft.errors or any(remark.severity == "error" for remark in resolver.remarks.values()):
        return model
    result, notes = split(model, plan)
    draft.diagnostics += notes
    for symbol in (*plan.values, *(definition.symbol for definition in model.definitions)):
        resolver.scope.forget(symbol.name)
    for symbol in (*result.states, *(p.symbol for p in result.parameters), *(d.symbol for d in result.definitions)):
        resolver.scope.declare(symbol.name)
        resolver.scope.symbol(symbol.name)
    resolver.compartments = {name_key(state.name) for state in result.states}
    return result


def _place(heading: Heading) -> Span:
    body = heading.body.span()
    return Span(body.line, 1, max(1, body.text.find(":")), body.text, body.file)


class _Reader:
    def __init__(self, model: Model, headings: list[Heading], draft: Draft, resolver: Resolver) -> None:
        self.model, self.headings, self.draft, self.resolver = model, headings, draft, resolver
        first: dict[tuple[str, str, bool], int] = {}
        for heading in headings:
            key = (heading.keyword, name_key(heading.label), heading.body.text == _RECIPROCAL)
            if key in first:
                name = f"{heading.keyword} {heading.label}".strip()
                raise InputError(name_errors.TWICE.at(_place(heading), name=name, line=first[key]))
            first[key] = heading.body.span().line
        self.sources = Sources(*self._groups(), draft, resolver)
        self.count = len(self.sources.names)

    def _all(self, keyword: str) -> list[Heading]:
        return [heading for heading in self.headings if heading.keyword == keyword]

    def plan(self) -> Plan:
        for heading in self._all("populations"):
            self.sources.read_populations(heading.body)
            self._compare_totals(heading)
        shared = frozenset(
            state for heading in self._all("shared") for state in self._states(heading.body.text, heading)
        )
        if shared == set(self.model.states):
            raise InputError(errors.ALL_SHARED.at(self._all("shared")[0].body.span()))
        words = [heading.body.text for heading in self._all("contacts")]
        shares = [exact(size / sum(self.sources.sizes)) for size in self.sources.sizes]
        shares[shares.index(max(shares))] += 1 - sum(shares)
        plan = Plan(
            tuple(self.sources.names),
            tuple(shares),
            contacts=self._contacts(),
            separate="separate" in words or (not words and bool(self._all("movement"))),
            values=dict(self._values(shared)),
            ageing=[
                r for h in self._all("ageing") for r in self.sources.listed(h.body, self.count - 1, one_for_all=True)
            ],
            births=next(map(self._births, self._all("births")), None),
            movements=[self._movement(heading, shared) for heading in self._all("movement")],
            shared=shared,
            span=_place(self.headings[0]),
        )
        self._check_entries(plan)
        return plan

    def _groups(self) -> tuple[list[str], list[Band] | None]:
        """`child, adult`, `0-14, 15+`, `child 0-14, adult 15+` or a count; failing these, the labels of a table."""
        span = _place(self.headings[0])
        if heading := next(iter(self._all("groups")), None):
            span, text = heading.body.span(), heading.body.text
            items = [item.text for item in heading.body.split("[,;]")]
            if re.fullmatch("[0-9]{1,9}", text):
                self._check_count(int(text), span)
                return [str(index + 1) for index in range(int(text))], None
            parted = [re.fullmatch(rf"({NAME})\s+\(?([\d<>].*?)\)?", item) for item in items]
            bands = bands_of([found[2] if found else item for found, item in zip(parted, items, strict=True)])
            if not bands and all(re.search(r"\d\s*[-+]|[<>]", item) for item in items):
                raise InputError(errors.BANDS_APART.at(span))
            names = [found[1] if found and bands else item for found, item in zip(parted, items, strict=True)]
        else:
            tables = (
                load_rows(h.body, Draft(folder=self.draft.folder))
                for h in (*self._all("contacts"), *self._all("populations"))
            )
            names = next((list(rows.labels) for rows in tables if rows and rows.labels), [])
            if not names:
                raise InputError(errors.NO_GROUPS.at(span))
            bands = bands_of(names)
        self._check_count(len(names), span)
        if not all(names) or len({name.casefold() for name in names}) < len(names):
            raise InputError(errors.BAD_GROUPS.at(span))
        return names, bands

    def _check_count(self, count: int, span: Span) -> None:
        if count > MOST_GROUPS:
            raise limits.too_large(msg("The count of groups"), MOST_GROUPS, span)
        if count < 2:
            raise InputError(errors.BAD_GROUPS.at(span))

    def _group(self, name: str, heading: Heading) -> int:
        names = [known.casefold() for known in self.sources.names]
        if name.casefold() not in names:
            raise InputError(errors.NO_SUCH_GROUP.at(_place(heading), name=name, names=list(self.sources.names[:20])))
        return names.index(name.casefold())

    def _symbol(self, name: str) -> Symbol | None:
        return self.resolver.scope.symbol(name) if name in self.resolver.scope else None

    def _states(self, text: str, heading: Heading, shared: frozenset[Symbol] = frozenset()) -> Iterator[Symbol]:
        allowed = [state for state in self.model.states if state not in shared]
        for name in re.split(r"[,;\s]+", text.strip(" ,;.")):
            if (symbol := self._symbol(name)) not in allowed:
                raise InputError(name_errors.NOT_A_COMPARTMENT.at(_place(heading), name=name, names=allowed))
            yield symbol

    def _compare_totals(self, heading: Heading) -> None:
        start = sum((self.model.initial_state or {}).values(), Rational(0)).xreplace(self.model.values)
        total = sum(self.sources.sizes)
        if start.is_number and start > 2 and total > 101 and abs(float(start) / total - 1) > 0.05:
            self.draft.diagnostics.append(
                errors.SHARES_ONLY.at(heading.body.span(), total=float(total), start=float(start))
            )

    def _contacts(self) -> Matrix | None:
        headings = [heading for heading in self._all("contacts") if heading.body.text != _RECIPROCAL]
        if not headings or (len(headings) == 1 and headings[0].body.text in ("random", "separate")):
            return None
        if len(headings) == 1 and not headings[0].label:
            matrix = self.sources.matrix(headings[0].body)
        else:
            rows = {self._group(h.label, h): self.sources.listed(h.body, self.count) for h in headings}
            if missing := [name for index, name in enumerate(self.sources.names) if index not in rows]:
                raise InputError(errors.MISSING_ROW.at(_place(headings[0]), name=missing[0]))
            matrix = [rows[index] for index in range(self.count)]
        if len(headings) < len(self._all("contacts")):
            sizes, groups = list(map(exact, self.sources.sizes)), range(self.count)
            means = [[(matrix[i][j] + matrix[j][i] * sizes[j] / sizes[i]) / 2 for j in groups] for i in groups]
            return [[exact(Fraction(mean.p, mean.q)) if mean.is_Rational else mean for mean in row] for row in means]
        self._check_reciprocity(matrix, headings[0])
        return matrix

    def _check_reciprocity(self, matrix: Matrix, heading: Heading) -> None:
        values = self.model.values
        numbers = [[e if e.is_Rational else self.model.expand(e).xreplace(values) for e in row] for row in matrix]
        if all(entry.is_number for row in numbers for entry in row):
            floats = [[entry.p / entry.q if entry.is_Rational else float(entry) for entry in row] for row in numbers]
            share, i, j = imbalance(floats, list(map(float, self.sources.sizes)))
            if share > _FAR_FROM_RECIPROCAL:
                one, other = self.sources.names[j], self.sources.names[i]
                remark = errors.NOT_RECIPROCAL.at(_place(heading), percent=round(100 * share), one=one, other=other)
                self.draft.diagnostics.append(remark)

    def _values(self, shared: frozenset[Symbol]) -> Iterator[tuple[Symbol, list[Expr]]]:
        parameters = [parameter.symbol for parameter in self.model.parameters]
        for heading in self._all("by group"):
            name, initial = re.subn(r"\s*\(\s*0\s*\)$", "", heading.label)
            symbol = self._symbol(name)
            if initial or symbol in self.model.states:
                symbol = next(self._states(name, heading, shared))
            elif symbol not in parameters:
                raise InputError(name_errors.NOT_A_PARAMETER.at(_place(heading), name=name, names=parameters))
            yield symbol, self.sources.values(heading.body, heading.label, additive=symbol not in parameters)

    def _births(self, heading: Heading) -> list[Expr]:
        if heading.body.text == "none":
            return []
        return [self.resolver.expression(parse(part, self.draft.dialect)) for part in heading.body.split(r";|,(?!\d)")]

    def _movement(self, heading: Heading, shared: frozenset[Symbol]) -> Movement:
        """One rate for a pair of places or for every pair, or a matrix with a row for each place that is left."""
        body, groups = heading.body, range(self.count)
        if not (found := _MOVEMENT.fullmatch(heading.label)):
            raise InputError(errors.BAD_MOVEMENT.at(_place(heading)))
        if found["source"]:
            ends = self._group(found["source"], heading), self._group(found["target"], heading)
            rates = {ends: self.sources.listed(body, 1)[0]}
        elif ";" in body.text or load_rows(body, Draft(folder=self.draft.folder)):
            matrix = self.sources.matrix(body)
            rates = {(i, j): matrix[i][j] for i in groups for j in groups}
        else:
            rates = dict.fromkeys(((i, j) for i in groups for j in groups), self.sources.listed(body, 1)[0])
        who = tuple(self._states(found["who"], heading, shared)) if found["who"] else ()
        return Movement(who, {ends: rate for ends, rate in rates.items() if ends[0] != ends[1]}, body.span())

    def _check_entries(self, plan: Plan) -> None:
        """An entry may be a formula, but only in what all groups share."""
        lists = [
            *(plan.contacts or ()),
            *plan.values.values(),
            plan.ageing,
            *(m.rates.values() for m in plan.movements),
        ]
        differing = {*self.model.states, *plan.values}
        for entry in (entry for entries in lists for entry in entries if not entry.is_Rational):
            for symbol in sorted(self.model.expand(entry).free_symbols & differing, key=str):
                raise InputError(errors.NOT_ONE_VALUE.at(plan.span, name=symbol))
        seen: set[tuple[Symbol, tuple[int, int]]] = set()
        for movement in plan.movements:
            moves = {(state, ends) for state in movement.compartments or self.model.states for ends in movement.rates}
            if moves & seen:
                raise InputError(errors.MOVED_TWICE.at(movement.span))
            seen |= moves
