"""The years of a rate study: events and exposure must both cover each of them."""

from collections.abc import Mapping, Sequence

from riskhouse.models import StudyRefusedError
from riskhouse.models.rate.study import RateStudy
from riskhouse.text import year_ranges


def choose_years(study: RateStudy, covered: Mapping[str, set[int]], guessed: Sequence[str]) -> list[int]:
    """`covered` holds the full years of each source that the study draws on; for `guessed` ones, as dates show them."""
    if_kept = {
        name: f" If {name} was kept through those years, give first_year and last_year in its mapping."
        for name in guessed
    }
    common = set.intersection(*covered.values()) if covered else set()
    if study.years:
        years = range(study.years[0], study.years[1] + 1)
    elif covered and not common:
        spans = "; ".join(f"{name} covers {year_ranges(full)}" for name, full in covered.items())
        raise StudyRefusedError(
            f"There is no full year to count: {spans}. Load a newer export.{''.join(if_kept.values())}"
        )
    elif study.last_years:
        years = range(max(common) - study.last_years + 1, max(common) + 1)
    else:
        return sorted(common)
    key = "years" if study.years else "last_years"
    problems = [
        f"{key}: {name} does not cover {year_ranges(missing)} in full; it covers {year_ranges(full)}. "
        f"Choose years that it covers, or load an export that has them.{if_kept.get(name, '')}"
        for name, full in covered.items()
        if (missing := set(years) - full)
    ]
    if problems:
        raise StudyRefusedError(*problems)
    return list(years)
