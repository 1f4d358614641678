"""Tables as people keep them: CSV, TSV, Markdown, LaTeX or a workbook."""

from epiproof.formats.tables.reader import read_table
from epiproof.formats.tables.table import Cell, Table
from epiproof.formats.tables.writer import TABLE_SUFFIXES, table_bytes, write_table

__all__ = ["TABLE_SUFFIXES", "Cell", "Table", "read_table", "table_bytes", "write_table"]
