"""Prints, as entries for a .po file, the messages in some files or folders that have no Indonesian yet.

python scripts/missing_translations.py [PATH …]
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

import polib

from epiproof.text.messages import translations

SOURCE = Path(__file__).resolve().parents[1] / "src" / "epiproof"


def calls(place: Path = SOURCE) -> Iterator[tuple[Path, ast.expr]]:
    """The first argument of every call of `msg`, and its file."""
    for file in sorted(place.rglob("*.py")) if place.is_dir() else [place]:
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == "msg":
                yield file, node.args[0]


def templates(place: Path = SOURCE) -> list[str]:
    return list(dict.fromkeys(str(node.value) for _, node in calls(place) if isinstance(node, ast.Constant)))


def main(words: list[str]) -> int:
    found = (template for place in map(Path, words or [SOURCE]) for template in templates(place))
    missing = [template for template in dict.fromkeys(found) if template not in translations("id")]
    for template in missing:
        print(polib.POEntry(msgid=template).__unicode__(wrapwidth=0))
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
