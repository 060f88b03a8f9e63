"""Numbers and results in words, each number with its unit."""

import math
from collections.abc import Mapping
from typing import Any

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SCALE_WORDS = {1: "", 10**3: "1,000 ", 10**6: "million ", 10**9: "billion ", 10**12: "trillion "}
_PLURALS = {"km_year": "km-years", "year": "years", "hour": "hours", "demand": "demands"}
_SUBJECTS = {"all": "whole asset", "route": "whole route", "worst_km": "worst kilometre"}


def figure(value: float, digits: int = 3) -> str:
    """1,230 or 0.0123; 1.23 × 10⁻⁶ when small."""
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) < 9:
        return f"{float(f'{mantissa}e{exponent}'):,.{max(0, digits - 1 - int(exponent))}f}"
    return f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def one_in(chance: float) -> str:
    """1 in 130,000."""
    if chance < 1e-9:
        return "under 1 in a billion"
    if chance >= 0.5:
        return figure(chance, 2)
    years = float(f"{1 / chance:.2g}")
    return f"1 in {years / 1e6:,g} million" if years >= 1e6 else f"1 in {years:,g}"


def unit_name(unit: str) -> str:
    return _PLURALS.get(unit, unit.replace("_", "-"))


def rate_scale(typical_rate: float, unit: str) -> tuple[int, str]:
    """A factor that makes rates easy to read, and the unit that goes with it."""
    factor = 1000 ** min(4, max(0, math.ceil(-math.log10(typical_rate) / 3)))
    return factor, f"per {_SCALE_WORDS[factor]}{unit_name(unit) if factor > 1 else unit.replace('_', '-')}"


def ratio_figure(ratio: float) -> str:
    """With enough digits that a ratio just over the limit does not read as 1.00."""
    return figure(ratio, next((digits for digits in range(3, 10) if f"{ratio:.{digits}g}" != "1"), 3))


def subject_name(subject: str) -> str:
    return _SUBJECTS.get(subject, subject)


def verdict_sentence(verdict: Mapping[str, Any]) -> str:
    subject = subject_name(verdict["subject"])
    opening = f"{verdict['verdict'].capitalize()} under {verdict['criterion']}"
    if verdict["worst_n"] is None:
        return f"{opening}. {verdict['note']}"
    share = ratio_figure(verdict["ratio"])
    toll = f"{verdict['worst_n']:,.0f}" if verdict["worst_n"] % 1 == 0 else figure(verdict["worst_n"])
    return (
        f"{opening}: on the {subject}, accidents that kill {toll} or more come {share} times as "
        f"often as it allows. {verdict['note'] or ''}"
    ).strip()
