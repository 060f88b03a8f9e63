"""Times that do not rise: after a restart, or after a spreadsheet has rounded them."""

import numpy as np
from numpy.typing import NDArray

_SPREADSHEET_DIGITS = 3
_FEWEST_ROUNDED_TIES = 3


def superseded_by_restart(time_s: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A mask of the time steps that a later part of the file goes back over."""
    earliest_later_s = np.append(np.minimum.accumulate(time_s[::-1])[::-1][1:], np.inf)
    return time_s >= earliest_later_s[: len(time_s)]


def unrounded(time_s: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """The times, with those that rounding made equal (1001 and 1002 as 1.00E+03) spread evenly; None without any.

    A restart repeats a time too, but only once, and seldom just one unit of the last digit from its neighbour.
    """
    if np.count_nonzero(np.diff(time_s) == 0) < _FEWEST_ROUNDED_TIES:
        return None
    starts = np.flatnonzero(np.diff(time_s, prepend=np.nan) != 0)
    shared_s, counts = time_s[starts], np.diff(starts, append=len(time_s))
    digits = max(len(f"{abs(at_s):.9E}".partition("E")[0].rstrip("0")) - 1 for at_s in shared_s)
    decade = np.floor(np.log10(np.abs(shared_s), out=np.full(len(starts), -np.inf), where=shared_s != 0))
    unit_s = 10 ** (decade + 1 - max(digits, _SPREADSHEET_DIGITS))
    gaps_s = np.diff(shared_s, prepend=-np.inf, append=np.inf)
    gaps_s[gaps_s < 0] = np.inf
    width_s = np.minimum(gaps_s[:-1], gaps_s[1:])
    is_rounded = width_s <= 1.001 * unit_s
    if (counts - 1)[is_rounded].sum() < _FEWEST_ROUNDED_TIES:
        return None
    share = (np.arange(len(time_s)) - starts.repeat(counts) + 0.5) / counts.repeat(counts) - 0.5
    return np.asarray(time_s + share * np.where(is_rounded, width_s, 0).repeat(counts))
