"""SIL allocation.

Song and Lee 2016, on platform screen doors. The demo's `song-gap-tree` and `song-screen-doors` are their case.

Errors in the paper:

- It sets a risk per year against a limit per hour, which makes its THRs 8,760 times stricter than consistent units do.
  We did not check this against the standard's text, so riskhouse always gives [both](sil.md#the-two-bases).
- It takes 5 minutes of exposure as 0.83 hours, not 0.083.
- Its worked formula drops the 0.5 for dying when caught, though its result includes it.
- It calls the ratio of its two THRs, 0.139, a difference per hour.
- Both of its THRs lie under 1e-9 an hour, where the band of SIL 4 ends. riskhouse warns of that.
"""

from collections.abc import Iterator

from validation.comparison import Comparison, Row
from validation.studies import computed, demo_study

PROBABILITIES = (7.03125e-5, 5.54687e-4)
FACTOR_THR_SIL = {"quantitative": (7.2417, 1.58e-11, 4), "semi_quantitative": (1, 1.14e-10, 4)}
_LINKED = ("song-gap-tree", "sensor-failures")


def comparisons() -> Iterator[Comparison]:
    study = demo_study("song-screen-doors")
    tables = computed(study, *_LINKED)
    accidents = zip(("struck", "caught"), PROBABILITIES, tables["sil_accidents"]["probability"], strict=True)
    yield Comparison(
        "Song's tree",
        "table 3",
        [Row(f"probability of being {name}", theirs, ours, 1e-5) for name, theirs, ours in accidents],
        "The branch ratios are those of section 3.3.",
        "the tree is a figure that our copy lacks. We chose the order of its branches that gives these two numbers.",
    )

    def allocations(basis: str) -> Iterator[Row]:
        for method, (factor, thr_per_hour, sil) in FACTOR_THR_SIL.items():
            ours = tables["sil_allocations"].filter(basis=basis, method=method).row(0, named=True)
            name = method.replace("_", "-")
            if basis == "per_hour":
                yield Row(f"{name}: risk factor", factor, ours["risk_factor"], 1e-5, "higher")
            yield Row(f"{name}: THR, an hour", thr_per_hour, ours["thr_per_hour"], 3e-3, "lower")
            yield Row(f"{name}: SIL", sil, ours["sil"], 0, "higher", absolute=True)

    yield Comparison(
        "SIL, as published", "paper", [*allocations("per_hour")], "On the `per_hour` basis, with 0.83 hours."
    )
    study["function"][0]["exposure_h"] = 5 / 60
    mended = computed(study, *_LINKED)["sil_allocations"].filter(basis="per_year", method="quantitative")
    exposure = Row(
        "risk factor with 5 minutes", FACTOR_THR_SIL["quantitative"][0], mended["risk_factor"].item(), 1e-5, "higher"
    )
    yield Comparison(
        "SIL, with the paper's errors mended",
        "paper",
        [*allocations("per_year"), exposure],
        "On the `per_year` basis, which is riskhouse's default. Only the last row also mends the exposure.",
    )
