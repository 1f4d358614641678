"""The `.epi` language."""

from epiproof.formats.epi.reader import parse_expression, read_epi

__all__ = ["parse_expression", "read_epi"]
