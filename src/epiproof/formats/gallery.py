"""The built-in models."""

from pathlib import Path

GALLERY = Path(__file__).parent.with_name("gallery")


def built_in() -> dict[str, Path]:
    return {path.stem: path for path in sorted(GALLERY.glob("*.epi"), key=lambda path: path.stem)}
