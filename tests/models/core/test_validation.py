import re
import tomllib

import pytest

from riskhouse.models import StudyRefusedError
from riskhouse.models.core.tables import ResultTable
from riskhouse.models.studies import parse_study
from tests.samples import PIPELINE_STUDY, RATE_STUDY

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


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_a_result_that_is_not_finite_is_refused(value):
    with pytest.raises(StudyRefusedError, match="finite"):
        ResultTable("t", "", {"x": (float, "")}, primary_key=()).frame([{"x": 1.0}, {"x": None}, {"x": value}])
