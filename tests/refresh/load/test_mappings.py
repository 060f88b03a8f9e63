"""A team's own files, and the lists that are published year by year, through whole refreshes."""

import re
import tomllib
from pathlib import Path

import duckdb
import pytest

from riskhouse.warehouse.archive import Archive
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.settings import read_settings
from tests.ingest.publishers.samples import KORAIL, fra_csv
from tests.refresh.load.stored_codes import stored_codes
from tests.samples import put, said
from tests.samples.depot import DEPOT, FIRST, HEADER, SECOND, STUDY, TRAFFIC

CAUSES = "SELECT incident_id, cause FROM incidents ORDER BY ALL"
TOTAL = "SELECT events, exposure, exposure_unit, stale FROM accident_rates WHERE dimension = 'all'"


@pytest.fixture
def depot(workspace):
    put(workspace, "riskhouse.toml", DEPOT + TRAFFIC)
    put(workspace, "studies/own.toml", STUDY)
    put(workspace, "inbox/depot-km.csv", "Year,Site,Km\n2021,North,2\n2022,North,3\n")
    return workspace


def test_files_add_up_and_a_later_row_revises_the_earlier(depot):
    assert "waiting for depot" in said(depot.refresh(), "waiting")
    put(depot, "inbox/depot-1.csv", FIRST)
    put(depot, "inbox/depot-2.csv", SECOND)
    assert "row 4: Killed is 'x'" in (errors := said(depot.refresh()))
    assert "under zero or missing" in errors
    assert depot.query(CAUSES).rows() == [("1", "Ice"), ("2", "Rust"), ("4", "Rust")]
    assert depot.query("SELECT incident_id, cause FROM history.incidents").rows() == [("2", "Ice")]
    assert depot.query(TOTAL).row() == (3, 5000, "train_km", False)
    assert depot.query("SELECT events FROM accident_rates WHERE label IN ('Rust', 'North')")["events"].to_list() == [
        2,
        3,
    ]
    failed = depot.query("SELECT file, check_name, rows_affected FROM data_checks WHERE NOT passed")
    assert failed.rows() == [("depot-1.csv", "rejected_rows", 1)]

    put(depot, "inbox/depot-1.csv", FIRST.replace(",x,", ",0,"))
    assert depot.refresh().ok
    assert depot.query("FROM rejected_rows").is_empty()
    assert depot.query(CAUSES)["cause"].to_list() == ["Ice", "Ice", "Rust", "Rust"]
    assert depot.refresh().run_id is None

    rows = depot.query(CAUSES)
    (depot.path / "warehouse.duckdb").unlink()
    depot.refresh()
    assert depot.query(CAUSES).equals(rows)


@pytest.mark.long
def test_a_changed_mapping_reads_the_archive_again_and_a_broken_one_loses_nothing(depot):
    outside = put(depot, "depot.csv", SECOND.replace("SITE", "Site"))
    depot.ingest(outside)
    outside.unlink()
    put(depot, "riskhouse.toml", DEPOT + 'values.cause = { Rust = "Corrosion" }\n' + TRAFFIC)
    assert [message.file for message in depot.status().concerns] == ["riskhouse.toml"]
    report = depot.refresh()
    assert (report.loaded, report.computed) == (("depot.csv",), ("own",))
    assert depot.query(CAUSES)["cause"].to_list() == ["Corrosion"] * 2

    for text, words, code in (
        (DEPOT.replace('"Killed"', '"Dead"'), 'no column "Dead"', "load.not_read_again"),
        ("[[source", "not valid TOML", "load.mapping_refused"),
    ):
        put(depot, "riskhouse.toml", text + TRAFFIC)
        assert words in said(depot.refresh())
        assert code in stored_codes(depot, "SELECT problem FROM sources")
        assert (depot.query(CAUSES).height, depot.query(TOTAL)["stale"].item()) == (2, True)

    put(depot, "riskhouse.toml", TRAFFIC)
    assert "moved to history" in said(depot.refresh(), "warning")
    assert depot.query(CAUSES).is_empty()
    put(depot, "riskhouse.toml", DEPOT + TRAFFIC)
    assert depot.refresh().ok
    assert depot.query(TOTAL).row() == (2, 5000, "train_km", False)


@pytest.mark.long
def test_a_file_that_replaces_is_held_if_far_smaller(workspace):
    put(workspace, "riskhouse.toml", DEPOT + "replaces = true")
    older, newer = put(workspace, "depot-1.csv", FIRST), put(workspace, "depot-2.csv", SECOND)
    assert "lacks 1 of the 2" in said(workspace.ingest(older, newer))
    assert (
        workspace.query(
            "SELECT rows_affected FROM data_checks WHERE check_name = 'withdrawn_rows' AND NOT passed"
        ).item()
        == 1
    )
    assert workspace.ingest(newer, confirm=True).ok
    assert workspace.query(CAUSES).rows() == [("2", "Rust"), ("4", "Rust")]


def test_a_row_deleted_from_a_file_that_adds_is_named(workspace):
    put(workspace, "riskhouse.toml", DEPOT)
    workspace.ingest(put(workspace, "depot.csv", SECOND))
    report = workspace.ingest(put(workspace, "depot.csv", SECOND.rpartition("4,")[0]))
    assert "still count: 4" in said(report, "warning")


def test_an_unknown_file_gets_a_mapping_and_a_named_source_is_remembered(workspace):
    log = put(workspace, "inbox/works.csv", SECOND)
    suggested = said(workspace.refresh())
    assert "[[source]]" not in workspace.query("SELECT reason FROM refused_files").item()
    assert "load.add_mapping" in stored_codes(workspace, "SELECT reason FROM refused_files")
    put(workspace, "riskhouse.toml", suggested[suggested.index("[[source]]") :].replace("works*", "other*"))
    assert workspace.ingest(log, source="works").ok
    (workspace.path / "warehouse.duckdb").unlink()
    assert workspace.refresh().ok
    assert workspace.query(CAUSES).height == 2


@pytest.mark.long
def test_a_year_replaces_only_that_year(workspace):
    put(workspace, "riskhouse.toml", DEPOT.replace("depot*", "*.csv"))
    workspace.ingest(put(workspace, "both.csv", fra_csv(2016, 2017)), put(workspace, "korail.csv", KORAIL))
    report = workspace.ingest(
        put(workspace, "2017.csv", fra_csv(2017, weeks=50, killed=1)),
        put(workspace, "2018.csv", fra_csv(2018, weeks=9)),
    )
    assert report.ok
    years = (
        "SELECT year, count(*), sum(fatalities) FROM incidents WHERE source = 'fra_accidents' GROUP BY ALL ORDER BY 1"
    )
    assert workspace.query(years).rows() == [(2016, 52, 0), (2017, 50, 50), (2018, 9, 0)]
    assert workspace.query("SELECT full_years FROM sources WHERE source = 'fra_accidents'").item().to_list() == [
        2016,
        2017,
    ]
    assert "held back" in said(workspace.ingest(put(workspace, "cut.csv", fra_csv(2016, weeks=20))))
    assert "not accidents" in workspace.status().sources.filter(source="korail_incidents")["caveat"].item()


def test_a_warehouse_from_before_readings_were_numbered_is_brought_up_to_date(assessed):
    path = assessed.path / "warehouse.duckdb"
    path.chmod(0o644)
    with duckdb.connect(path) as old:
        old.execute("DROP TABLE sources; ALTER TABLE files DROP caveat; UPDATE files SET reader_version = 1")
        for table in ("files", "incidents", "exposure"):
            old.execute(f"ALTER TABLE {table} DROP reading_id")
    assert assessed.status().sources.height == 2
    assert assessed.refresh().ok
    assert assessed.query("SELECT count(*), count(reading_id) FROM incidents").row() == (20, 20)


def settings_of(folder, text):
    (folder / "riskhouse.toml").write_text(text, "utf-16")
    return read_settings(Layout(folder), Archive(folder / "archive", dry_run=True))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DEPOT + "replace = true", 'source "depot": replace is not a known key. Did you mean "replaces"'),
        (DEPOT.replace("fatalities", "fatalites"), 'Did you mean "fatalities"'),
        (DEPOT.replace('occurred_on = "Date", ', ""), "columns.occurred_on is missing"),
        (DEPOT + 'unit = "hour"', "unit does not go with"),
        (DEPOT + "last_year = 2199", "not over"),
        (DEPOT + 'encoding = "rot13"', "no encoding"),
        (DEPOT * 2, "twice"),
        (DEPOT.replace('"depot"', '"fra_accidents"'), "built-in"),
        (DEPOT.replace("[[source]]", "[source]"), "double brackets"),
        (TRAFFIC.replace("THS_TRKM", "train-km"), 'Did you mean "train_km"'),
        (TRAFFIC.replace('unit = "THS_TRKM"', ""), "give either unit"),
    ],
    ids=lambda _: "",
)
def test_a_faulty_mapping_is_named(tmp_path, text, words):
    settings = settings_of(tmp_path, text)
    assert (words in "\n".join(settings.problems), settings.mappings) == (True, {})


def test_the_manuals_and_the_templates_mappings_are_valid(tmp_path):
    root = Path(__file__).parents[3]
    page = (root / "docs/mappings.md").read_text("utf-8")
    template = (root / "riskhouse/workspace/templates/riskhouse.toml").read_text("utf-8")
    examples = "".join(re.findall(r"```ini\n(\[\[source.*?)```", page, re.DOTALL))
    for text in (examples, re.sub(r"(?m)^# ?", "", template[template.index("# [[source]]") :])):
        assert len(settings_of(tmp_path, text).mappings) == len(tomllib.loads(text)["source"])


def study_warnings(workspace):
    workspace.refresh()
    return " ".join(workspace.query("SELECT warning FROM study_warnings")["warning"])


YEAR_ONE = HEADER + "1,2021-01-15,Ice,0,North\n2,2021-06-01,Ice,0,North\n003,2021-12-01,Ice,0,North\n"
YEAR_TWO = "1,2022-02-01,Ice,0,North\n2,2022-12-01,Ice,0,North\n"


@pytest.mark.long
@pytest.mark.parametrize(
    "files", [[YEAR_ONE, HEADER + YEAR_TWO], pytest.param([YEAR_ONE + YEAR_TWO], marks=pytest.mark.long)]
)
def test_a_numbering_that_starts_again_is_warned_of_until_the_date_is_in_the_key(depot, files):
    for number, content in enumerate(files):
        put(depot, f"inbox/depot-{number}.csv", content)
    assert "dates" in (warned := study_warnings(depot))
    assert ": 1, 2. If they are different incidents" in warned
    put(depot, "riskhouse.toml", DEPOT.replace('"Ref"', '["Ref", "Date"]') + TRAFFIC)
    assert "different incidents" not in study_warnings(depot)
    assert depot.query(TOTAL)["events"].item() == 5


def test_a_corrected_day_is_a_plain_revision_and_lost_zeros_are_named(depot):
    put(depot, "inbox/depot-1.csv", YEAR_ONE)
    put(depot, "inbox/depot-2.csv", HEADER + "2,2021-06-02,Ice,0,North\n3,2021-12-01,Ice,0,North\n")
    assert "003 and 3" in (warned := study_warnings(depot))
    assert "other dates" not in warned
    assert {"keys.ids_almost_alike", "list.and"} <= stored_codes(depot, "SELECT finding FROM data_checks")


@pytest.mark.long
def test_without_ids_a_new_column_is_warned_of_and_a_private_one_changes_nothing(depot):
    put(depot, "riskhouse.toml", DEPOT.replace('incident_id = "Ref", ', "") + TRAFFIC)
    rows = "Date,Cause,Killed,Site,Notes\n2021-01-15,Ice,0,North,thin\n2021-12-01,Ice,0,North,thick\n"
    put(depot, "inbox/depot-1.csv", rows)
    put(depot, "inbox/depot-2.csv", rows + "2021-12-20,Rust,0,North,seen by Kim\n")
    assert "same day and cause" not in study_warnings(depot)
    assert depot.query(TOTAL)["events"].item() == 3
    put(depot, "inbox/depot-3.csv", rows.replace("Notes", "Ice"))
    assert "same day and cause: 2021-01-15, 2021-12-01" in study_warnings(depot)


def test_figures_that_overwrite_or_contain_others_and_near_spellings_are_warned_of(depot):
    put(depot, "inbox/depot-1.csv", YEAR_ONE + "4,2021-07-01,ICE,0,North\n")
    put(depot, "studies/own.toml", STUDY + 'events.where = { Cause = "Ice" }')
    rows = "2021,North,5\n2022,North,6\n2021,South,1\n2021,Network,6\n"
    put(depot, "inbox/depot-km2.csv", "Year,Site,Km\n" + rows)
    warned = study_warnings(depot)
    assert "depot-km2.csv replaces each figure that it shares with depot-km.csv" in warned
    assert '"Network" of km is the sum' in warned
    assert 'Cause "ICE" are not counted' in warned


def test_years_between_two_files_are_no_gap(depot):
    put(depot, "studies/own.toml", 'kind = "rate"\nevents.source = "depot"\nexposure = { amount = 2, unit = "year" }')
    for year in (2016, 2020):
        days = (f"{year}-{month:02}-{day:02}" for month in range(1, 13) for day in (1, 10, 20, 28))
        put(depot, f"inbox/depot-{year}.csv", HEADER + "".join(f"{day},{day},Ice,0,North\n" for day in days))
    assert "has no row" not in study_warnings(depot)
    assert depot.query("SELECT years FROM rate_summaries").item() == "2016, 2020"


def test_a_smaller_list_without_a_date_may_be_the_older_one(depot):
    put(depot, "riskhouse.toml", DEPOT + "replaces = true\n" + TRAFFIC)
    rows = [f"{month},2021-{month:02}-15,Ice,0,North\n" for month in range(1, 13)]
    put(depot, "inbox/depot-1.csv", HEADER + "".join(rows))
    put(depot, "inbox/depot-2.csv", HEADER + "".join(rows[:-1]))
    assert "If it is also the older" in said(depot.refresh(), "warning")
