"""Names that can be settled only by seeing the whole system: superscripts, and the variants of Greek letters."""

from __future__ import annotations

import re
from collections.abc import Callable

from epiproof.formats.latex.commands import VARIANTS
from epiproof.formats.syntax.draft import Draft
from epiproof.formats.syntax.passage import Passage
from epiproof.model.catalogue.formats import LABEL, TWO_VARIANTS
from epiproof.model.names import GREEK

_RAISED = re.compile(r"(?<!\w)(?P<name>[^\W\d]\w*) ?\^\((?P<label>\w+)\)")
_PRIMED = re.compile(rf"\b((?:{'|'.join(GREEK)})(?:_\w+)?)'(?!')")
_HEAD = re.compile(r"\s*(?:d/dt\s*|d\s*)?([^\W\d]\w*) ?\^\((\w+)\)\s*(?:(?:\(t\))?\s*(?:/dt|')|(?:\(t\))?\s*(=))")
_COMPARTMENT = re.compile(r"\s*(?:d/dt\s*(\w+)|d\s*(\w+)\s*(?:\(t\))?/dt|(\w+)')")


def name_settler(system: list[Passage], draft: Draft) -> Callable[[Passage], Passage]:
    """A rewriting, learnt from the system's own rows, for those and for whatever else the text says of it."""
    text = "\n".join(row.text for row in system)
    merged = []
    for variant in VARIANTS:
        place = next(
            (row.span(found.start(), found.end()) for row in system if (found := re.search(variant, row.text))), None
        )
        plain = re.findall(rf"(?<![a-z]){variant[3:]}(?![a-z])(\w*)", text)
        if set(plain) & set(re.findall(rf"{variant}(\w*)", text)):
            draft.diagnostics.append(TWO_VARIANTS.at(place, name=variant[3:], variant=variant))
        else:
            merged.append(variant[3:])
    variants = re.compile(f"(?<![a-z])var(?=(?:{'|'.join(merged) or '$^'})(?![a-z]))")
    compartments = {next(filter(None, found.groups())) for row in system if (found := _COMPARTMENT.match(row.text))}
    is_label, is_document = _label_test(system, compartments, draft), draft.inference == "always"

    def settled(row: Passage) -> Passage:
        def joined(found: re.Match[str]) -> Passage:
            if not is_label(found["name"], found["label"]):
                return row.group(found)
            return row.join([row.group(found, "name"), "_", row.group(found, "label")])

        row = row.sub(_RAISED, joined).sub(variants, "")
        return (
            row.sub(_PRIMED, lambda found: found[0] if found[1] in compartments else f"{found[1]}_prime")
            if is_document
            else row
        )

    draft.offered += [variants.sub("", name) for name in draft.offered]
    labelled = (
        found for row in system for found in _RAISED.finditer(row.text) if is_label(found["name"], found["label"])
    )
    if names := list(dict.fromkeys(f"{found['name']}^{found['label']}" for found in labelled)):
        draft.diagnostics.append(LABEL.at(names=names))
    return settled


def _label_test(system: list[Passage], compartments: set[str], draft: Draft) -> Callable[[str, str], bool]:
    text = "\n".join(row.text for row in system)
    heads = [found for row in system if (found := _HEAD.match(row.text))]
    declared = {(found[1].removeprefix("d"), found[2]) for found in heads} | {(found[1], found[2]) for found in heads}
    marks = {found[2] for found in heads if not found[3] and found[2].isalpha()}
    offered, exponents = set(draft.offered), set(re.findall(r"(?:(?<!\w)\d+|\)) ?\^\((\w+)\)", text))
    for found in _RAISED.finditer(text):
        name = found["name"]
        if name in compartments or (len(name) < 3 and name[-1] in compartments) or name == "e":
            exponents.add(found["label"])
    letters = set("".join(re.findall(r"(?<!\w)[A-Za-z]{1,3}(?!\w)", _RAISED.sub(r"\g<name>", text)))) - compartments

    def is_label(name: str, label: str) -> bool:
        if (name, label) in declared or (name[-1], label) in declared or label in marks or f"{name}_{label}" in offered:
            return True
        # A letter that is nowhere a factor, nor the power of a compartment, has no value to raise anything to.
        unused = label not in {*exponents, *letters, *offered, "t"}
        return draft.inference == "always" and unused and len(label) == 1 and label.isascii() and label.isalpha()

    return is_label
