"""Single-symbol misprints in one end of a flow, made in the text of a model. The benchmark uses them too."""

import random
import re
from dataclasses import dataclass

from sympy import expand

from epiproof.analysis.context import Context
from epiproof.analysis.flows import match
from epiproof.analysis.misprints import misprints
from epiproof.analysis.pieces import pieces
from epiproof.formats.load import parse_model
from epiproof.model.diagnostics import InputError
from epiproof.model.names import name_key
from epiproof.text.formulas import plain

KINDS = ("parameter", "compartment", "sign", "omission")
NAME = re.compile(r"[^\W\d]\w*")


@dataclass(frozen=True)
class Mutant:
    kind: str
    text: str
    line: str


def warnings_on(text):
    model = parse_model(text, format="epi")
    return misprints(Context(model), model)


def as_equations(text):
    """An arrow states both ends at once, and groups only copy the equations, so neither has an end of its own."""
    text = re.sub(r"(?m)^(groups|ageing|populations|contacts.*|scenario .*|claim.*):.*\n", "", text)
    text = re.sub(r"(?m)^(\w+) by group: ([^,]+),.*", r"\1 = \2", text)
    model = parse_model(text, format="epi")
    if not model.flows:
        return text
    sums = {c.symbol: " + ".join(plain(term.expression) for term in c.terms) for c in model.compartments}
    equations = "".join(f"{state}' = {re.sub(r'[+] [-−]', '- ', terms)}\n" for state, terms in sums.items())
    return equations + re.sub(r"(?m)^.*->.*\n", "", text)


def mutants(text, count, seed):
    """`count` draws, each of a flow's end, then of a kind of change, then of the symbol and what replaces it."""
    model, draw = parse_model(text, format="epi"), random.Random(seed)
    donors = match(model, pieces(model)).donors
    ends = list(dict.fromkeys(piece for gain, losses in donors.items() for piece in (gain, *losses)))
    found = []
    while ends and len(found) < count:
        piece, kind = draw.choice(ends), draw.choice(KINDS)
        if line := _changed_line(model, piece, kind, draw):
            lines = text.split("\n")
            lines[piece.term.span.line - 1] = line
            try:
                changed = parse_model("\n".join(lines), format="epi")
            except InputError:
                continue
            if changed.rates != model.rates:
                found.append(Mutant(kind, "\n".join(lines), line))
    return found


def _changed_line(model, piece, kind, draw):
    span = piece.term.span
    line, start = span.text, span.column - 1
    if kind == "sign":
        before = line[:start].rstrip()
        if line[start] in "-−":
            return line[:start] + line[start + 1 :]
        return (
            f"{before} -{line[start:]}"
            if before[-1] == "="
            else f"{before[:-1]}{'+-'[before[-1] == '+']} {line[start:]}"
        )
    names = {name_key(symbol.name): symbol for symbol in piece.chunk.free_symbols}
    words = [word for word in NAME.finditer(line, start, start + span.length) if name_key(word[0]) in names]
    if kind != "omission":
        words = [word for word in words if (names[name_key(word[0])] in model.states) == (kind == "compartment")]
    if not words:
        return None
    word = draw.choice(words)
    head, tail = line[: word.start()], line[word.end() :]
    if kind == "omission":
        is_factor = re.match(r" *[\w(]", tail) or re.search(r"[\w)] *$", head)
        return head + tail.lstrip(" ") if is_factor else head + tail[1:] if tail[:1] == "*" else None
    others = model.states if kind == "compartment" else [parameter.symbol for parameter in model.parameters]
    return head + draw.choice(others).name + tail


def is_mended_by(warning, mutant, original):
    """Whether doing as the warning says gives back the original equations."""
    fields, span = dict(warning.remedy.fields), warning.span
    wanted, broken = parse_model(original, format="epi"), parse_model(mutant.text, format="epi")
    if isinstance(fields.get("right"), str):
        lines = mutant.text.split("\n")
        lines[span.line - 1] = (
            span.text[: span.column - 1] + fields["right"] + span.text[span.column - 1 + span.length :]
        )
        return parse_model("\n".join(lines), format="epi").rates == wanted.rates
    state, gap = next((s, a - b) for s, a, b in zip(wanted.states, wanted.rates, broken.rates, strict=True) if a != b)
    term = next((t for t in broken.compartments[broken.states.index(state)].terms if t.span == span), None)
    if warning.code == "W404":
        changes = [-fields["gain"]] * (fields["source"] == state)
    elif warning.code in ("W402", "W403"):
        changes = [sign * 2 * fields["rate"] for sign in (1, -1) if term]
    elif warning.code == "W411":
        changes = [fields["loss"] * (1 - state)]
    else:
        changes = [sign * (fields["right"] - fields["wrong"]) for sign in (1, -1) if term and "right" in fields]
    return any(expand(broken.expand(change) - gap) == 0 for change in changes)
