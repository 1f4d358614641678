"""The `.epi` language."""

from epiproof.formats.epi.reader import parse_expression, read_epi
from epiproof.formats.epi.writer import write_epi

__all__ = ["parse_expression", "read_epi", "write_epi"]
