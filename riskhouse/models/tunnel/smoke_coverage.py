"""Whether the smoke is known wherever and whenever people are in it. Unknown air is never taken as clean."""

from collections.abc import Iterator, Sequence

import numpy as np

from riskhouse.models import StudyRefusedError
from riskhouse.models.tunnel.evacuation.escape import Passage
from riskhouse.models.tunnel.scenarios import Case
from riskhouse.models.tunnel.smoke.field import Smoke

_SLACK = 1e-6


def check_coverage(case: Case, passages: Sequence[Passage]) -> Iterator[str]:
    """Refuses, or yields a warning where the study holds the edges."""
    setting, label = passages[0].party.setting, case.smoke_label
    places_m = [place_m for passage in passages for place_m in _way_m(passage)]
    first_s = 0 if setting.plan.dose_aboard else setting.plan.alarm_s + setting.plan.alighting_s[0]
    last_s = max(passage.out_s.max() for passage in passages)
    gaps = list(_gaps(setting.smoke, (min(places_m), max(places_m)), (first_s, last_s)))
    if gaps and not (case.outcome.smoke and case.outcome.smoke.hold_edges):
        raise StudyRefusedError(
            f"{label}: {', and '.join(gaps)}. Extend the smoke, drop the widest spacings, or add hold_edges = true to "
            "carry its outermost values on."
        )
    fix = "Fill it in: every time needs every place." if case.basis == "table" else "Choose a line clear of it."
    for passage in passages:
        if np.isnan(passage.dose).any():
            raise StudyRefusedError(
                f"{label}: {_nearest_unknown(setting.smoke, passage)}, so air on people's way is unknown. {fix}"
            )
    if gaps:
        yield f"{label}: {', and '.join(gaps)}. Its outermost values are carried on, so the doses may be too low."


def _way_m(passage: Passage) -> list[float]:
    start_m = passage.party.start_m
    return [start_m[0], start_m[-1], passage.door_m]


def _gaps(smoke: Smoke, needed_m: tuple[float, float], needed_s: tuple[float, float]) -> Iterator[str]:
    (from_s, to_s), (from_m, to_m) = smoke.extent_s, smoke.extent_m
    if needed_m[0] < from_m - _SLACK or needed_m[1] > to_m + _SLACK:
        walked = f"{needed_m[0]:g} to {needed_m[1]:g} m"
        yield f"it covers {from_m:g} to {to_m:g} m from the fire, but people's ways span {walked}"
    if needed_s[0] < from_s - _SLACK:
        yield f"it starts at {from_s:g} s, but the dose counts from {needed_s[0]:g} s"
    if needed_s[1] > to_s + _SLACK:
        yield f"it ends at {to_s:g} s, before the last person is out at about {np.ceil(needed_s[1]):,.0f} s"


def _nearest_unknown(smoke: Smoke, passage: Passage) -> str:
    """The unknown value that lies least far outside the party's stretch and time, counting a second as a metre."""
    way_m, stay_s = _way_m(passage), (passage.party.setting.plan.alarm_s, passage.out_s.max())
    found = []
    for name, field in smoke.fields.items():
        moment, place = np.nonzero(np.isnan(field.values))
        if len(moment):
            time_s, x_m = field.time_s[moment], field.x_m[place]
            miss = abs(x_m - x_m.clip(min(way_m), max(way_m))) + abs(time_s - time_s.clip(*stay_s))
            at = miss.argmin()
            found.append((miss[at], f"{name} is NaN or missing at {time_s[at]:g} s and {x_m[at]:g} m from the fire"))
    return min(found)[1]
