"""The digits of a number."""

import math
from decimal import Context, Decimal

DIGITS = 6


def float_text(value: float, digits: int = DIGITS) -> str:
    """A population of millions keeps all its whole digits."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "∞"
    if 10**digits <= value < 1e10:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def decimal_text(numerator: int, denominator: int) -> str | None:
    """The exact decimal of a positive fraction, if it has one that is no harder to read."""
    if pow(10, 400, denominator) or numerator.bit_length() > 64:
        return None
    value = Context(prec=450).divide(Decimal(numerator), Decimal(denominator))
    if len(value.as_tuple().digits) > len(str(numerator)) + 4:
        return None
    return f"{value:e}" if value.adjusted() < -5 else f"{value:f}"
