"""The shared collection of models, with answers that were computed apart from epiproof."""

import json
from pathlib import Path

import epiproof

MODELS = Path(__file__).with_name("models")
GALLERY = Path(epiproof.__file__).with_name("gallery")

PAPERS = sorted(GALLERY / f"{answer.stem}.epi" for answer in (MODELS / "papers").glob("*.json"))
LITERATURE = sorted((MODELS / "literature").glob("*.epi"))
PITFALLS = sorted((MODELS / "pitfalls").glob("*.epi"))


def answers(path):
    folder = MODELS / "papers" if path.parent == GALLERY else path.parent
    return json.loads((folder / f"{path.stem}.json").read_text("utf-8"))


def named(stem):
    return next(path for path in (*PAPERS, *LITERATURE, *PITFALLS) if path.stem == stem)
