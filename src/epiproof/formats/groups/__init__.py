"""The statements of an `.epi` file that split its model into groups."""

from epiproof.formats.groups.reader import declare_by_group, read_groups

__all__ = ["declare_by_group", "read_groups"]
