"""The link protocol, with a kind of link that core has never heard of."""

import ast
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, ClassVar

import pytest

from riskhouse.models import StudyRefusedError, core
from riskhouse.models.core.draws import PERCENTILES, DrawnKey, latin_hypercube
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.links import NUMBER, LinkedValue, LinkSampler, NumberLink, number_or
from riskhouse.models.core.study.schema import Name, Probability, Section
from riskhouse.models.core.study.validation import validated
from riskhouse.models.event_tree.links import TreeLink
from riskhouse.models.kinds import KINDS
from riskhouse.models.studies import compute_study, parse_study
from tests.samples import run_study
from tests.samples.uncertain import DOORS, band, grouped_rates, percentiles, tree


@dataclass
class UniformSampler(LinkSampler):
    keys: list[str]

    def draw(self, seed, samples):
        values = latin_hypercube(seed, "pump", samples)
        return [DrawnKey("pump: fails", "pump", "uniform", 0.5, PERCENTILES, values)], ["Drawn."]

    def values(self, draws, _warnings):
        return dict.fromkeys(self.keys, draws.values["pump: fails"] / 50)


class PumpLink(NumberLink):
    """Supplies a probability that is uniform from 0 to 0.02."""

    kind: ClassVar[str] = "pump"
    study_key: ClassVar[str] = "pump"

    pump: Name

    def resolve(self, *_):
        return LinkedValue(0.01, {})

    @classmethod
    def sampler(cls, links, _inputs):
        return UniformSampler(list(links))


class Asking(Section):
    probability: Annotated[
        Annotated[Probability, NUMBER] | Annotated[TreeLink, TreeLink.tag()] | Annotated[PumpLink, PumpLink.tag()],
        number_or(TreeLink, PumpLink),
    ]


def test_a_key_takes_a_number_or_any_of_its_links():
    given = [0.5, {"pump": "a"}, {"tree": "a", "outcome": "b"}]
    assert [type(validated(Asking, {"probability": one}).probability) for one in given] == [float, PumpLink, TreeLink]
    with pytest.raises(StudyRefusedError, match=r"probability\.tree is missing"):
        validated(Asking, {"probability": {"outcome": "b"}})


def test_a_new_link_gives_its_value_draws_and_warnings_to_a_model_that_does_not_know_it():
    study = parse_study(tomllib.loads(DOORS))
    accidents = study.function[0].accident
    accidents[0] = accidents[0].model_copy(update={"probability": PumpLink(pump="a")})
    results = compute_study(study, Inputs())
    thr = band(results, "thr_per_hour")
    assert thr["point"] == pytest.approx(1e-6 / 1000 / 0.01)
    assert percentiles(thr) == pytest.approx([1e-6 / 1000 / chance for chance in (0.019, 0.01, 0.001)], rel=0.01)
    assert results["input_importance"]["input"].to_list() == ["pump"]
    assert results["study_warnings"]["warning"].to_list() == ["Drawn."]


def test_core_imports_no_kind():
    imported = {
        node.module
        for file in Path(core.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom)
    }
    assert not [name for name in imported if name.startswith(tuple(f"riskhouse.models.{kind}" for kind in KINDS))]


def test_linked_studies_give_the_same_results_in_threads():
    inputs, texts = grouped_rates(), [tree('{ rate = "fires" }', deaths=deaths) for deaths in range(1, 13)]

    def rows(text):
        return {name: frame.rows() for name, frame in run_study(text, inputs).items()}

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(rows, texts)) == [rows(text) for text in texts]
