"""The built-in models."""

from pathlib import Path

GALLERY = Path(__file__).parent.with_name("gallery")


def built_in() -> dict[str, Path]:
    return {path.stem: path for path in sorted(GALLERY.glob("*.epi"), key=lambda path: path.stem)}


def title_of(path: Path) -> str:
    titles = (line.removeprefix("title:") for line in path.read_text("utf-8").splitlines() if line.startswith("title:"))
    return next(titles, "").strip()
