"""The "Results and discussion" chapter of a thesis."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from sympy import Symbol, count_ops

from epiproof.analysis.context import Context
from epiproof.analysis.results import Analysis, Theorem, Verdict
from epiproof.report.figures.diagram.drawing import compartment_diagram
from epiproof.report.marks import Mention, Styled
from epiproof.report.sections import bifurcation, equilibria, experiments, model, reproduction, sensitivity, threshold
from epiproof.report.sections import structure as structure_section
from epiproof.report.sections.findings import findings
from epiproof.report.sections.references import bibliography, citation
from epiproof.report.sections.summary import group_blocks
from epiproof.report.sections.theorems import in_full
from epiproof.report.sections.uncertainty import uncertainty_sections
from epiproof.report.sections.words import document, listing, model_title, r0_symbol, sentences
from epiproof.studies.exhibits import LARGEST, Exhibits, exhibits
from epiproof.text.document import Block, Bullets, Document, Equation, Inline, Paragraph, Section
from epiproof.text.messages import msg

_NEXT_GENERATION = ("diekmann-1990", "driessche-watmough-2002")
_CENTRE_MANIFOLD = "castillo-chavez-song-2004"
_LONGEST_JACOBIAN = 800  # operations: about two pages
_DIRECTION = "forward-bifurcation"


def chapter(analysis: Analysis) -> Document:
    """Has `studies.exhibits` compute the sensitivity, the branches and the simulations first."""
    return _Chapter(analysis, exhibits(analysis)).document()


class _Chapter:
    def __init__(self, analysis: Analysis, shown: Exhibits) -> None:
        self._analysis, self._shown = analysis, shown
        self._system = model.equations(analysis.written)
        self._cited: set[str] = set()
        self._numbers = count(1)
        self._stated: list[tuple[int, Theorem]] = []

    def document(self) -> Document:
        analysis, shown = self._analysis, self._shown
        body = {
            msg("The model"): list(self._model()),
            msg("Positivity and boundedness"): list(self._positivity()),
            msg("Equilibria"): list(self._equilibria()),
            msg("The basic reproduction number"): list(self._reproduction()),
            msg("The groups"): group_blocks(analysis),
            msg("Existence and stability"): list(self._stability()),
            msg("Competition between the diseases"): list(self._competition()),
            msg("Bifurcation"): list(self._bifurcation()),
            msg("Sensitivity analysis"): sensitivity.discussion(shown.sensitivity),
            msg("Numerical simulations"): experiments.discussion(analysis, shown),
        }
        body |= (
            {part.title: list(part.blocks) for part in uncertainty_sections(shown.uncertainty)}
            if shown.uncertainty
            else {}
        )
        self._cited |= {sensitivity.REFERENCE} if body[msg("Sensitivity analysis")] else set()
        sections = {msg("Main findings"): list(self._findings()), **body, msg("References"): bibliography(self._cited)}
        title = msg("Results and discussion: {title}", title=model_title(analysis.model))
        return document(analysis.model, title, (Section(name, tuple(b)) for name, b in sections.items() if b))

    def _theorems(self, theorems: Sequence[Theorem]) -> Iterator[Block]:
        for theorem in theorems:
            self._stated.append((next(self._numbers), theorem))
            self._cited.update(theorem.references)
            yield from in_full(theorem, self._stated[-1][0])

    def _findings(self) -> Iterator[Block]:
        analysis, shown = self._analysis, self._shown
        found: list[Inline] = findings(analysis)
        found += [sentences(*events)] if shown.diagram and (events := bifurcation.events(shown.diagram)) else []
        leading = max(shown.sensitivity.reproduction, key=lambda part: part.value or 0, default=None)
        found += [text] if leading and (text := sensitivity.strongest(shown.sensitivity, leading)) else []
        if analysis.r0 and analysis.r0.value is None:
            yield from reproduction.formula(analysis.r0, analysis.model)
        if found:
            yield Bullets(tuple(found))
        general = [(number, theorem) for number, theorem in self._stated if theorem in analysis.theorems]
        if general:
            yield Paragraph(msg("For all parameter values in range, the following statements were examined."))
            yield Bullets(tuple(sentences(theorem.statement, _outcome(n, theorem)) for n, theorem in general))
        if warnings := [note for note in analysis.diagnostics if note.severity == "warning"]:
            yield Paragraph(msg("The model may not be what was meant."), msg("Warning."), "bad")
            yield Bullets(tuple(model.placed(note) for note in warnings))

    def _model(self) -> Iterator[Block]:
        written = self._analysis.written
        size = msg("The model has the compartments {names}.", names=listing(written.states))
        if len(written.states) <= LARGEST and (flows := Context(written).flows):
            figure = compartment_diagram(written, flows, self._analysis.structure.infected)
            yield Paragraph(sentences(size, msg("{figure} shows the flows between them.", figure=Mention(figure))))
            yield figure
            yield Paragraph(msg("These flows give the system of differential equations"))
        else:
            yield Paragraph(sentences(size, msg("They obey the system of differential equations")))
        yield from (*self._system, *model.definitions(written))
        parameters, compartments = model.parameter_table(written), model.compartment_table(written)
        yield Paragraph(
            sentences(
                model.ranges(written),
                parameters and msg("{table} lists the parameters.", table=Mention(parameters)),
                compartments and msg("{table} lists the compartments.", table=Mention(compartments)),
            )
        )
        yield from (table for table in (parameters, compartments) if table)
        notes = (note for note in self._analysis.diagnostics if note not in written.diagnostics)
        yield from (Paragraph(model.placed(note), msg("Note.")) for note in notes if note.severity == "note")

    def _positivity(self) -> Iterator[Block]:
        structure = self._analysis.structure
        text = msg("System {system} describes populations only if its solutions stay non-negative and bounded.")
        yield Paragraph(sentences(text.fill(system=Mention(self._system[0])), *structure_section.conserved(structure)))
        yield from self._theorems((structure.nonnegative, structure.bounded))
        if structure.region:
            yield Paragraph(msg("The analysis can therefore be confined to the non-negative states with"))
            yield from (Equation(None, structure_section.limit(total)) for total in structure.region)

    def _equilibria(self) -> Iterator[Block]:
        analysis = self._analysis
        opening = msg(
            "At an equilibrium every right-hand side of system {system} is zero.", system=Mention(self._system[0])
        )
        yield Paragraph(sentences(opening, *structure_section.infected(analysis.structure)))
        yield from equilibria.in_symbols(analysis.formulas)
        if analysis.equilibria:
            table = equilibria.value_table(analysis.equilibria, msg("The non-negative equilibria at the given values."))
            given = msg("{table} gives the equilibria at the given parameter values.", table=Mention(table))
            yield from (Paragraph(sentences(given, equilibria.completeness(analysis))), table)
        elif not analysis.model.missing_values:
            yield Paragraph(msg("No isolated non-negative equilibrium was found at the given values."))

    def _reproduction(self) -> Iterator[Block]:
        r0, subject = self._analysis.r0, self._analysis.model
        if r0 is None:
            yield from [Paragraph(self._analysis.no_r0)] if self._analysis.no_r0 else []
            return
        self._cited.update(_NEXT_GENERATION)
        known: set[Symbol] = set()
        opening = msg(
            "The basic reproduction number {r0} is the number of new infections that one infection causes in a "
            "generation, in a population free of the disease. It is found by the next-generation method of {sources}."
        )
        yield Paragraph(opening.fill(r0=r0_symbol(subject), sources=listing(map(citation, _NEXT_GENERATION))))
        yield from reproduction.matrices(r0, known)
        yield Paragraph(msg("The spectral radius of the next-generation matrix is"))
        yield from (*reproduction.formula(r0, subject, known), *reproduction.routes(r0, subject, known))
        if r0.hypotheses:
            table = reproduction.hypothesis_table(r0)
            text = msg("{r0} is a threshold for the disease-free equilibrium under the conditions in {table}.")
            yield from (Paragraph(text.fill(r0=r0_symbol(subject), table=Mention(table))), table)

    def _stability(self) -> Iterator[Block]:
        analysis = self._analysis
        if analysis.jacobian is not None and sum(map(count_ops, analysis.jacobian)) > _LONGEST_JACOBIAN:
            yield Paragraph(
                msg("The Jacobian matrix is too long to print here; 'epiproof analyze --working' gives it.")
            )
        elif analysis.jacobian is not None:
            text = msg(
                "An equilibrium is locally asymptotically stable if every eigenvalue of the Jacobian matrix there has "
                "a negative real part. The Jacobian matrix of system {system} is"
            )
            yield from (Paragraph(text.fill(system=Mention(self._system[0]))), Equation(Symbol("J"), analysis.jacobian))
        if analysis.equilibria:
            table = equilibria.eigenvalue_table(analysis.equilibria, msg("The eigenvalues at each equilibrium."))
            given = msg("{table} gives the eigenvalues at the given values.", table=Mention(table))
            reduced = msg("The zero eigenvalue of each conserved total is left out.")
            yield from (Paragraph(sentences(given, reduced if analysis.structure.conserved else None)), table)
        if theorems := [theorem for theorem in analysis.theorems if theorem.id != _DIRECTION]:
            yield Paragraph(msg("The statements below concern all parameter values in range, not only the given ones."))
            yield from self._theorems(theorems)

    def _competition(self) -> Iterator[Block]:
        if competition := self._analysis.competition:
            opening = msg("A disease can invade where another is established if its invasion number there exceeds 1.")
            yield Paragraph(sentences(opening, threshold.outcome(competition)))
            yield from (*competition.steps, *threshold.invasions(competition, msg("The invasion numbers.")))

    def _bifurcation(self) -> Iterator[Block]:
        analysis = self._analysis
        if crossing := analysis.bifurcation:
            method = msg(
                "The direction follows from the centre manifold theorem of {source}.", source=citation(_CENTRE_MANIFOLD)
            )
            self._cited |= {_CENTRE_MANIFOLD} if crossing.direction else set()
            if told := threshold.crossing(crossing, analysis):
                yield Paragraph(sentences(told, method if crossing.direction else None))
            yield from threshold.bifurcation_working(crossing)
        yield from self._theorems([theorem for theorem in analysis.theorems if theorem.id == _DIRECTION])
        self._cited |= {bifurcation.REFERENCE} if self._shown.diagram else set()
        yield from bifurcation.discussion(self._shown)


def _outcome(number: int, theorem: Theorem) -> Styled:
    if theorem.verdict is Verdict.HOLDS:
        return Styled(msg("Proved (Theorem {number}).", number=number), "good")
    if theorem.verdict is Verdict.FAILS:
        return Styled(msg("False (Statement {number}).", number=number), "bad")
    return Styled(msg("Not decided (Statement {number}).", number=number), "unsure")
