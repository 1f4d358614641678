"""Write docs/errors.md from the catalogue of diagnostics: python scripts/write_error_page.py"""

import re
from itertools import groupby
from pathlib import Path

from epiproof.formats.files import write_atomically
from epiproof.model.catalogue import entries
from epiproof.model.diagnostics import Entry
from epiproof.text.messages import Message

PAGE = Path(__file__).parent.with_name("docs") / "errors.md"
STAGES = {
    "1": "Statements and formulas",
    "2": "Names and values",
    "3": "Files, other formats and tables",
    "4": "Probable misprints",
    "5": "Analysis",
    "6": "Simulation and uncertainty",
    "7": "Groups, fitting and control",
    "8": "Reports and the web page",
    "9": "Commands",
}
OPENING = """# Errors, warnings and notes

Every message has a code. Its letter says how serious it is.

| Letter | Meaning |
|---|---|
| E | An error: the command stops. The exit status is 2 for bad input and 3 for a computation that failed. |
| W | A warning: there is an answer, but the model or the answer may not be what you meant. |
| N | A note: how something was read, or what was left out. |

Words in `{braces}` are filled in from your model. `python scripts/write_error_page.py` writes this page from the
catalogue in `src/epiproof/model/catalogue/`, and the tests run each example.
"""


def prose(message: Message) -> str:
    """The template as Markdown, in which only its fields are marked up."""
    parts = re.split(r"(\{\w+\})", message.template)
    return "".join(f"`{p}`" if index % 2 else re.sub(r"([\\*_<>\[\]$|])", r"\\\1", p) for index, p in enumerate(parts))


def section(entry: Entry) -> list[str]:
    blocks = [f"### {entry.code}: {entry.title}", " ".join(prose(m) for m in (entry.message, entry.remedy) if m)]
    for label, example in (("This draws it:", entry.broken), ("This does not:", entry.repaired)):
        blocks += [label, f"```text\n{example.strip()}\n```"] if example else []
    return blocks


def page() -> str:
    blocks = [OPENING.strip()]
    for digit, stage in groupby(entries(), key=lambda entry: entry.code[1]):
        blocks += [f"## {digit}xx: {STAGES[digit]}", *(block for entry in stage for block in section(entry))]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    write_atomically(PAGE, page())
