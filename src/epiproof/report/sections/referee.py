"""The verdicts on a paper's claims: a short list for the terminal, and a referee's report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from epiproof.analysis.results import Correction, Judgement, Review, Verdict
from epiproof.model.claims import Claim
from epiproof.model.diagnostics import Diagnostic
from epiproof.report.display import describe
from epiproof.report.marks import Styled, is_number
from epiproof.report.sections import model
from epiproof.report.sections.references import bibliography, cited
from epiproof.report.sections.theorems import refutation
from epiproof.report.sections.words import NOTHING, TONES, VERDICTS, document, model_title, sentences
from epiproof.text.document import Block, Bullets, Document, Equation, Inline, Listing, Paragraph, Section, Table
from epiproof.text.messages import Message, joined, msg


@describe.register
def verdict_list(review: Review, *, working: bool = False) -> Document:
    """A line for a claim that holds, and the correction for one that fails. With `working`, also the proofs."""
    blocks: list[Block] = []
    for brief, run in groupby(review.judgements, key=lambda j: j.verdict is Verdict.HOLDS and not working):
        if brief:
            blocks.append(Bullets(tuple(sentences(_lead(j), _text(j.claim), *_aside(j.notes)) for j in run)))
        else:
            blocks += [block for judgement in run for block in _in_brief(judgement, working)]
    return document(review.model, model_title(review.model), [*blocks, Paragraph(Styled(_tally(review), "plain"))])


def _aside(notes: Sequence[Message]) -> list[Message]:
    return [joined("(", sentences(*notes), ")", separator="")] if notes else []


@describe.register
def judgement_document(judgement: Judgement) -> Document:
    return document(None, None, _in_brief(judgement, working=True))


def _in_brief(judgement: Judgement, working: bool) -> list[Block]:
    heading = Paragraph(sentences(_lead(judgement), _text(judgement.claim)))
    return [heading, *_findings(judgement), *(judgement.steps if working else ())]


def _lead(judgement: Judgement) -> Styled:
    span, verdict = judgement.claim.span, VERDICTS[judgement.verdict]
    text = (
        msg("Line {line}, {verdict}:", line=span.line, verdict=verdict) if span else joined(verdict, ":", separator="")
    )
    return Styled(text, TONES[judgement.verdict])


def _text(claim: Claim) -> Inline:
    return msg("{claim} (in {scenario})", claim=claim.text, scenario=claim.scenario) if claim.scenario else claim.text


def _findings(judgement: Judgement) -> Iterator[Block]:
    yield Paragraph(sentences(judgement.reason, judgement.repair, *judgement.notes))
    yield from _corrected(judgement.corrections)
    yield from refutation(judgement.counterexample)


def _corrected(corrections: Sequence[Correction]) -> Iterator[Block]:
    """Numbers side by side, and formulas one under the other."""
    header = ("", msg("as claimed"), msg("correct"))
    if corrections and all(is_number(c.claimed) and is_number(c.right) for c in corrections):
        yield Table(header, tuple((c.subject, c.claimed, c.right) for c in corrections))
        return
    for correction in corrections:
        named = isinstance(correction.subject, Message | str)
        notes = (header[1], joined(header[2], correction.subject, separator=": ") if named else header[2])
        for value, note in zip((correction.claimed, correction.right), notes, strict=True):
            if value is not None:
                yield Equation(None if named else correction.subject, value, note=note)


def _tally(review: Review) -> Message:
    if not review.judgements:
        return msg("The file states no claims. A line that begins with 'claim:' is checked.")
    holds, fails, undecided = (review.count(verdict) for verdict in (Verdict.HOLDS, Verdict.FAILS, Verdict.UNDECIDED))
    text = msg("Claims checked: {count}. Proved: {holds}. False: {fails}. Not decided: {undecided}.")
    return text.fill(count=len(review.judgements), holds=holds, fails=fails, undecided=undecided)


def referee(review: Review) -> Document:
    """What is wrong first, with the corrections; then what is open, what holds, and the model as it was read."""
    numbered = list(enumerate(review.judgements, 1))
    failing, undecided, holding = (
        [(number, judgement) for number, judgement in numbered if judgement.verdict is verdict]
        for verdict in (Verdict.FAILS, Verdict.UNDECIDED, Verdict.HOLDS)
    )
    warnings = [note for note in review.diagnostics if note.severity == "warning"]
    notes = [Paragraph(model.placed(note), msg("Note.")) for note in review.diagnostics if note.severity == "note"]
    sections: dict[Message, Sequence[Block]] = {
        msg("Summary"): _summary(review, len(warnings)),
        msg("Possible misprints in the model"): [block for warning in warnings for block in _misprint(warning)],
        msg("Claims that fail"): [_examined(*pair) for pair in failing],
        msg("Claims that were not decided"): [_examined(*pair) for pair in undecided],
        msg("Claims that hold"): [_confirmed(*pair) for pair in holding],
        msg("The model as it was read"): [
            *model.model_document(review.model).blocks,
            Paragraph(model.ranges(review.model)),
            *notes,
        ],
        msg("References"): bibliography(key for judgement in review.judgements for key in judgement.references),
    }
    title = msg("Referee's report: {title}", title=model_title(review.model))
    return document(review.model, title, (Section(name, tuple(blocks)) for name, blocks in sections.items() if blocks))


def _summary(review: Review, misprints: int) -> list[Block]:
    found = msg("Possible misprints in the model: {count}.", count=misprints) if misprints else None
    if not review.judgements:
        return [Paragraph(sentences(_tally(review), found))]
    meaning = msg(
        "A claim holds only if it was proved, and fails only if a counterexample or the right value was verified "
        "exactly. A claim in a scenario concerns that scenario's numbers, and any other all parameter values in range."
    )
    rows = tuple(
        (
            number,
            j.claim.span.line if j.claim.span else NOTHING,
            _text(j.claim),
            Styled(VERDICTS[j.verdict], TONES[j.verdict]),
        )
        for number, j in enumerate(review.judgements, 1)
    )
    table = Table(
        (msg("No."), msg("Line"), msg("Claim"), msg("Verdict")), rows, msg("The claims, in the order of the file.")
    )
    return [Paragraph(sentences(_tally(review), found)), Paragraph(meaning), table]


def _misprint(warning: Diagnostic) -> Iterator[Block]:
    yield Paragraph(sentences(model.placed(warning), warning.remedy))
    if warning.span and warning.span.text:
        yield Listing(warning.span.text.strip())


def _examined(number: int, judgement: Judgement) -> Section:
    source = [Paragraph(text)] if (text := cited(judgement.references)) else []
    quoted = Paragraph(Styled(_text(judgement.claim), "italic"))
    return Section(msg("Claim {number}", number=number), (quoted, *_findings(judgement), *judgement.steps, *source))


def _confirmed(number: int, judgement: Judgement) -> Paragraph:
    quoted = joined(Styled(_text(judgement.claim), "italic"), ".", separator="")
    text = sentences(quoted, judgement.reason, *judgement.notes, cited(judgement.references))
    return Paragraph(text, msg("Claim {number}.", number=number), "good")
