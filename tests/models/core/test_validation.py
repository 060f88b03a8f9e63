import re
import tomllib

import pytest

from riskhouse.messages import code_of, codes_in
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.tables import ResultTable
from riskhouse.models.studies import parse_study
from tests.samples import PIPELINE_STUDY, RATE_STUDY, run_study
from tests.samples.uncertain import grouped_rates, tree

COUNTED = 'kind = "rate"\nevents = { count = 3 }\nexposure = { amount = 5, unit = "train_km" }\n'
LINE = '[[criterion]]\nname = "a"\nfrequency_at_one_per_year = 1e-3\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "kind is missing"),
        ('kind = "pipline"', 'Did you mean "pipeline"'),
        (
            PIPELINE_STUDY.replace("diameter_mm", "diamter_mm"),
            'diamter_mm is not a known key. Did you mean "diameter_mm"',
        ),
        (PIPELINE_STUDY.replace("people", "peeple"), 'receptor[1].peeple is not a known key. Did you mean "people"'),
        (
            PIPELINE_STUDY.replace("label", "lable"),
            'frequency_per_km_year.lable is not a known key. Did you mean "label"',
        ),
        (PIPELINE_STUDY + "pressure_barg = 3", "belongs at the top"),
        (PIPELINE_STUDY.replace("= 70", "= -70"), "pressure_bar must be more than 1.01325, but is -70"),
        (PIPELINE_STUDY.replace("= 70", "= nan"), "pressure_bar must be a finite number"),
        (PIPELINE_STUDY.replace("= 70", '= "70 bar"'), "without quotes or a unit"),
        (PIPELINE_STUDY.replace("= 300", "= true"), "people must be a number"),
        (PIPELINE_STUDY.replace("= 300", "= -1"), "people must be at least 0"),
        (PIPELINE_STUDY.replace("= 300", "= -1"), 'but is -1. See receptor "school".'),
        (PIPELINE_STUDY.replace("pressure_bar = 70", ""), "give one of pressure_bar, pressure_barg, pressure_psig"),
        ("diameter_in = 30\n" + PIPELINE_STUDY, "diameter_mm and diameter_in are both given"),
        (PIPELINE_STUDY.replace("diameter_fraction = 1.0", "diameter_mm = 800"), "more than the pipe's 762 mm"),
        (PIPELINE_STUDY + "ignition_probability = 33", "must be at most 1"),
        (PIPELINE_STUDY.replace("[[hole]]", "[hole]"), "double brackets"),
        (PIPELINE_STUDY.replace("length_km = 2", "length_km = 1e9"), "must be at most 20000"),
        (PIPELINE_STUDY.replace("uk-hse", "uk_hse"), 'Did you mean "uk-hse"'),
        (PIPELINE_STUDY.replace('"RUPTURE"', '["A", "A"]'), 'label "A" is there twice'),
        (PIPELINE_STUDY + LINE + "slope = 1", "slope must be at most 0"),
        (PIPELINE_STUDY + LINE + "slope = -1\nlower_frequency_at_one_per_year = 1", "Swap them"),
        ("years = [2020, 2010]\n" + RATE_STUDY, "years = [2010, 2020]"),
        ("years = [2010, 2020]\nlast_years = 3\n" + RATE_STUDY, "last_years does not go with years"),
        (COUNTED.replace("3", "-3"), "events.count must be at least 0"),
        (COUNTED.replace("train_km", "train-km"), 'Did you mean "train_km"'),
        (COUNTED.replace(', unit = "train_km"', ""), "needs a unit"),
        (COUNTED + 'by = ["year"]', "by needs incidents"),
        ('kind = "rate"\nevents.count = 3\nexposure.source = "a"', "Add years"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_mistake_is_named_with_its_fix(text, words):
    with pytest.raises(StudyRefusedError, match=re.escape(words)):
        parse_study(tomllib.loads(text))


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (tree(1).replace("branches", "branchs"), {"key.missing", "key.unknown", "name.near_match", "key.see_items"}),
        (tree(1, fails=0.2), {"tree.branch_sum", "key.see_items"}),
        (tree(1, deaths=-1), {"key.wrong_value", "value.at_least", "value.given", "key.see_items"}),
        (tree('{ distribution = "uniform", min = 2, max = 1 }'), {"distribution.empty_range"}),
        (
            tree(1) + '[[measure]]\nname = "a"\nscale.initiator = 2\ncost_per_year = 1',
            {"measure.in_measure", "measure.not_scalable"},
        ),
    ],
    ids=["key", "validator", "value", "distribution", "measure"],
)
def test_a_refusal_keeps_the_codes_of_its_parts(text, codes):
    with pytest.raises(StudyRefusedError) as refusal:
        parse_study(tomllib.loads(text))
    assert set(codes_in(str(refusal.value))) == codes


def test_notes_and_warnings_keep_their_codes():
    results = run_study(tree('{ rate = "fires", label = "A" }', deaths=0.5), grouped_rates())
    coded = {text: code_of(text) for text in results.messages}
    assert coded[results["verdicts"]["note"].item()] == "verdict.below_line_start"
    assert [coded[warning] for warning in results["study_warnings"]["warning"]] == ["rate.few_events"]


def test_a_sum_too_large_for_a_float_is_no_fault():
    assert ResultTable("t", "", {"x": (float, "")}, primary_key=None).frame([{"x": 1e308}] * 2).height == 2


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_a_result_that_is_not_finite_is_refused(value):
    with pytest.raises(StudyRefusedError, match="finite"):
        ResultTable("t", "", {"x": (float, "")}, primary_key=None).frame([{"x": 1.0}, {"x": None}, {"x": value}])
