import re
import tomllib

import pytest

from riskhouse.models import StudyRefusedError
from riskhouse.models.core.curves.criteria import TeamFile
from riskhouse.models.core.study.validation import validated
from riskhouse.warehouse.archive import sha256_of
from tests.samples import put, said
from tests.samples.trees import GATE_STUDY, LEAK_TREE

LINE = """[[criterion]]
name = "ours"
frequency_at_one_per_year = 0.1
slope = -1
source = "Standard 12"
checked = true
"""
VERDICT = "SELECT ratio, source, verdicts.stale FROM verdicts JOIN study_criteria USING (study) WHERE study = 'named'"


@pytest.fixture
def team(workspace):
    put(workspace, "criteria.toml", LINE)
    put(workspace, "studies/named.toml", LEAK_TREE.replace("kr-rail-tunnel", "ours"))
    put(workspace, "studies/other.toml", LEAK_TREE)
    put(workspace, "studies/gate.toml", GATE_STUDY)
    assert workspace.refresh().ok
    return workspace


def test_a_teams_line_is_named_compared_archived_and_followed(team):
    assert team.query(VERDICT).row(0) == (pytest.approx(0.4), "Standard 12", False)
    assert team.query("FROM criterion_comparisons WHERE criterion = 'ours'").height == 2
    assert (team.path / "archive" / sha256_of(LINE.encode())).read_text() == LINE
    assert team.refresh().run_id is None

    put(team, "criteria.toml", LINE.replace("0.1", "0.01"))
    assert "criteria.toml has changed" in team.status().concerns[0].text
    assert team.refresh().computed == ("named", "other")
    assert team.query(VERDICT)["ratio"].item() == pytest.approx(4)


def test_a_refused_file_stops_only_the_studies_that_name_its_lines(team):
    put(team, "criteria.toml", LINE.replace("checked = true", ""))
    errors = said(team.refresh())
    assert "criteria.toml: criterion[1].checked is missing" in errors
    assert "criteria.toml was refused" in errors
    assert team.query(VERDICT).row(0) == (pytest.approx(0.4), "Standard 12", True)
    assert team.query("SELECT study FROM studies WHERE state <> 'current'").item() == "named"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LINE.replace("ours", "uk-hse"), "name of a built-in line"),
        (LINE * 2, "there twice"),
        (LINE.replace("Standard 12", " "), "source must not be empty"),
    ],
    ids=["built in", "twice", "no source"],
)
def test_a_faulty_line_is_refused(text, words):
    with pytest.raises(StudyRefusedError, match=re.escape(words)):
        validated(TeamFile, tomllib.loads(text))


def test_the_examples_run_once_renamed(workspace):
    for name in ("criteria.toml", "studies/train-fire.toml", "studies/level-crossing.toml"):
        (workspace.path / f"{name}.example").rename(workspace.path / name)
    report = workspace.refresh()
    assert report.ok
    assert set(report.computed) == {"train-fire", "level-crossing"}
