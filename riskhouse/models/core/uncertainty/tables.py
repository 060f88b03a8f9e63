"""The tables of a study that was sampled."""

from riskhouse.models.core.tables import GOVERNING_COLUMN, METRIC_COLUMNS, ResultTable


def _percentiles(unit: str) -> dict[str, tuple[type, str]]:
    return {
        "p05": (float, f"The 5th percentile, {unit}."),
        "p50": (float, f"The median, {unit}."),
        "p95": (float, f"The 95th percentile, {unit}."),
    }


SAMPLINGS = ResultTable(
    "samplings",
    "One row per study that was sampled.",
    {
        "samples": (int, "The number of samples."),
        "model_runs": (int, "Runs of the model among which they are shared; NULL where one run serves all."),
        "seed": (int, "The seed of the draws."),
        "fixed_numbers": (int, "How many of the study's numbers, defaults included, are taken as certain."),
        "fixed_keys": (str, "Their keys, with [] for any item of a list."),
        "left_out": (int, "Receptors and segments that have no band, as they are past the limit."),
    },
    primary_key=(),
)

UNCERTAIN_INPUTS = ResultTable(
    "uncertain_inputs",
    "One row per study and key that was sampled.",
    {
        "key": (str, "The study key; after the name of the study, if it is one of a linked event tree."),
        "input": (str, "The name of its draw. Keys with the same input rise and fall together."),
        "distribution": (str, "The distribution with its parameters."),
        "point": (float, "The value behind the point results, in the key's unit."),
        **_percentiles("in the key's unit"),
        "needs_model_runs": (bool, "Whether the model is run again for each of its draws."),
    },
    primary_key=("key",),
)

RESULT_BANDS = ResultTable(
    "result_bands",
    "One row per study that was sampled and figure.",
    {
        **METRIC_COLUMNS,
        **GOVERNING_COLUMN,
        "point": (float, "The point result, in the quantity's unit."),
        "mean": (float, "The mean of the samples, in the quantity's unit."),
        **_percentiles("in the quantity's unit"),
        "p05_error": (float, "Sampling error of p05: half the width of its 95% confidence interval."),
        "p95_error": (float, "Sampling error of p95, likewise."),
    },
    primary_key=("quantity", "subject", "detail"),
)

FN_BANDS = ResultTable(
    "fn_bands",
    "One row per study that was sampled, governing curve and step of its band.",
    {
        "subject": (str, "The curve, as in fn_curves."),
        "n": (float, "Deaths. The row holds from the step before up to this."),
        **_percentiles("in accidents a year with n or more deaths"),
    },
    primary_key=("subject", "n"),
)

RESULT_PROBABILITIES = ResultTable(
    "result_probabilities",
    "One row per study that was sampled, figure and finding that it can lead to.",
    {
        **METRIC_COLUMNS,
        **GOVERNING_COLUMN,
        "finding": (str, "intolerable, unacceptable, a SIL, or exceeded: the level in detail, or the THR."),
        "probability": (float, "The share of the samples with that finding."),
        "probability_low": (float, "Lower end of its 95% confidence interval, from sampling error alone."),
        "probability_high": (float, "Upper end of that interval."),
    },
    primary_key=("quantity", "subject", "detail", "finding"),
)

INPUT_IMPORTANCE = ResultTable(
    "input_importance",
    "One row per study that was sampled, governing figure that varies, and input.",
    {
        **METRIC_COLUMNS,
        "input": (str, "As in uncertain_inputs."),
        "rank": (int, "1 matters most: by the span of at_p05, the point result and at_p95."),
        "at_p05": (float, "The figure with this input at its 5th percentile, and all others at their point values."),
        "at_p95": (float, "The same at its 95th percentile."),
        "rank_correlation": (float, "Spearman's correlation of input and figure over the samples, from -1 to 1."),
    },
    primary_key=("quantity", "subject", "detail", "input"),
)

UNCERTAINTY_TABLES = (SAMPLINGS, UNCERTAIN_INPUTS, RESULT_BANDS, FN_BANDS, RESULT_PROBABILITIES, INPUT_IMPORTANCE)
