"""How much a file may ask for. Each limit is far above real use, and is checked before the work is done."""

from epiproof.model.catalogue.language import TOO_LARGE
from epiproof.model.diagnostics import InputError, Span
from epiproof.text.messages import Message, msg

FILE_BYTES = 20_000_000
NESTING = 40
NAME_LENGTH = 100
DIGITS = 400
EXPONENT = 100
SUMMANDS = 20_000
CALLS = 20_000
FORMULA_LENGTH = 100_000
DIGITS_AT_VALUES = 100_000
EXPANDED_SIZE = 20_000_000
EXPANDED_DEPTH = 100
CELLS = 2_000_000
UNZIPPED_BYTES = 100_000_000
ERRORS_SHOWN = 20


def too_large(what: Message, limit: int, span: Span | None = None) -> InputError:
    return InputError(TOO_LARGE.at(span, what=what, limit=limit))


def check_size(size: int) -> None:
    if size > FILE_BYTES:
        raise too_large(msg("The size of the file in bytes"), FILE_BYTES)


def check_formula(length: int, span: Span | None) -> None:
    if length > FORMULA_LENGTH:
        raise too_large(msg("The length of a formula written out"), FORMULA_LENGTH, span)


def too_deep(span: Span | None) -> InputError:
    return too_large(msg("The depth of brackets and powers"), NESTING, span)


def too_many_digits(span: Span | None) -> InputError:
    return too_large(msg("The count of digits in a number"), DIGITS, span)
