"""Numbers as people read them."""

_MOST_DIGITS = 12


def number(value: float, digits: int = 4) -> str:
    """1,234 and 0.0123, but 1.23e-5."""
    if float(value).is_integer() and abs(value) < 10**digits:
        return f"{value:,.0f}"
    if value == 0 or 1e-3 <= abs(value) < 1e7:
        rounded = float(f"{value:.{digits}g}")
        return f"{value:,.0f}" if abs(rounded) >= 10**digits else f"{rounded:,.{digits}g}"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}" if exponent else mantissa


def told_apart(before: float, after: float) -> tuple[str, str]:
    """With as many digits as it takes to see the difference."""
    for digits in range(3, _MOST_DIGITS):
        if number(before, digits) != number(after, digits):
            break
    return number(before, digits), number(after, digits)
