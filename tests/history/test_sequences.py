"""Any sequence of exports, against a model that keeps every file whole. The runs share one draft, as in a rebuild."""

import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskhouse.history.incident_changes import changed_incidents
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.load.loader import Loader
from riskhouse.warehouse.archive import Archive, sha256_of
from riskhouse.warehouse.publishing import open_draft
from riskhouse.warehouse.tables import CORE_TABLES
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.settings import read_settings
from tests.samples import incidents_csv, put, report, said

MAPPING = """[[source]]
name = "log"
files = "log*"
table = "incidents"
replaces = {}
columns = {{ incident_id = "REPORT_NUMBER", occurred_on = "LOCAL_DATETIME", injuries = "{}" }}
"""
FIRST = dict.fromkeys(range(24), 0)
SHOWN = """
    SELECT incident_id, file_sha256, row_number, injuries, attributes['NOTE'] AS note,
        attributes['DATAFILE_AS_OF'] AS stamp, attributes['TOTAL_COST_CURRENT'] AS cost
    FROM {} ORDER BY incident_id
"""
WHOLE = "SELECT whole::VARCHAR AS text FROM {} whole ORDER BY incident_id"  # as text, the order of columns counts
ROWS_BY_READING = """
    SELECT reading_id, count(DISTINCT row_number) AS n FROM (FROM incidents UNION ALL BY NAME FROM history.incidents)
    SEMI JOIN files USING (reading_id) GROUP BY ALL ORDER BY ALL
"""

numbers = st.integers(0, 27)
exports = st.fixed_dictionaries(
    {
        "based_on": st.integers(0, 5),
        "written": st.dictionaries(numbers, st.integers(0, 3), max_size=3),
        "dropped": st.sets(numbers, max_size=2) | st.sets(numbers, max_size=8),
        "turned_at": st.sampled_from([0, 0, 5, 13]),
        "backwards": st.sampled_from([False, False, True]),
        "month": st.integers(1, 4),
    }
)
# A number confirms that file. A run may bring several things.
runs = st.lists(
    st.lists(exports | exports | st.integers(0, 5) | st.just("remap"), min_size=1, max_size=2), min_size=3, max_size=6
)


@dataclass(eq=False)
class File:
    versions: dict[int, int]
    """Incident -> what has been revised: 1 in its injuries, 2 in its note. In the order of the file."""
    month: int
    confirmed: bool = False

    @property
    def rows(self):
        return [
            report(
                number,
                DATAFILE_AS_OF=f"2013-0{self.month}-14 09:00:00",
                INJURE=version & 1,
                NOTE=f"note {version & 2}",
                TOTAL_COST_CURRENT=100 + number % 3 * self.month if number != self.month else "",
            )
            for number, version in self.versions.items()
        ]

    @property
    def content(self):
        return incidents_csv(self.rows).encode()


def edited(files, based_on, written, dropped, turned_at, backwards, month):
    kept = [item for item in (files[based_on % len(files)].versions | written).items() if item[0] not in dropped]
    kept = kept[turned_at:] + kept[:turned_at]
    return File(dict(kept[::-1] if backwards else kept), month)


def expected(kind, files, injured):
    """`files` are in the order of arrival, and a confirmation is one."""
    state = {}
    for file in sorted(files, key=lambda file: file.month * (kind == "dated")):
        sha256 = sha256_of(file.content)
        own = {
            str(row["REPORT_NUMBER"]): {
                "incident_id": str(row["REPORT_NUMBER"]),
                "file_sha256": sha256,
                "row_number": line,
                "injuries": row[injured],
                "note": row["NOTE"],
                "stamp": row["DATAFILE_AS_OF"],
                "cost": str(row["TOTAL_COST_CURRENT"]) or None,
            }
            for line, row in enumerate(file.rows, 2)
        }
        if kind == "adding":
            state |= own
        elif file.confirmed or 10 * len(state.keys() - own.keys()) <= len(state):
            state = own
    return dict(sorted(state.items()))


def changes(old, new, compared):
    revised = {key for key in old.keys() & new.keys() if any(old[key][name] != new[key][name] for name in compared)}
    kinds = {"added": new.keys() - old.keys(), "withdrawn": old.keys() - new.keys(), "revised": revised}
    return {(key, change) for change, keys in kinds.items() for key in keys}


@contextmanager
def empty_workspace():
    with tempfile.TemporaryDirectory() as folder:
        layout = Layout(Path(folder))
        with open_draft(layout.warehouse, layout.root, CORE_TABLES) as draft:
            yield layout, draft, Archive(layout.archive, dry_run=True)


@pytest.mark.long
@pytest.mark.parametrize("kind", ["dated", "whole", "adding"])
@settings(max_examples=4)
@given(runs=runs)
def test_every_run_stays_as_it_was(kind, runs):
    files, injured, states, mappings, snapshots = [], "INJURE", {}, {}, {}
    source = "phmsa_gas_transmission" if kind == "dated" else None
    with empty_workspace() as (layout, draft, archive):
        for run, events in enumerate([[None], *runs], 1):
            for event in events:
                if event == "remap":
                    injured = "FATAL" if injured == "INJURE" and kind != "dated" else "INJURE"
                    continue
                if isinstance(event, int):
                    file = files.pop(event % len(files))
                    file.confirmed = True
                else:
                    file = edited(files, **event) if event else File(FIRST, month=2)
                if all(file.content != other.content for other in files):
                    files.append(file)
                    archive.add(file.content, f"log-{sha256_of(file.content)}.csv", "data", source, file.confirmed)
            layout.settings.write_text("" if source else MAPPING.format(str(kind == "whole").lower(), injured))
            draft.run_id = run
            Loader(layout, draft, archive, Journal(lambda _: None), read_settings(layout, archive)).load_archived()
            draft.end_run("test")
            states[run], mappings[run] = expected(kind, files, injured), injured
            assert draft.rows(SHOWN.format("incidents")) == list(states[run].values())
            snapshots[run] = draft.rows(WHOLE.format("incidents"))

        for run, rows in snapshots.items():
            assert draft.rows(WHOLE.format(f"as_of.incidents({run})")) == rows
        readings = draft.rows("SELECT reading_id, any_value(rows_loaded) AS n FROM files GROUP BY ALL ORDER BY ALL")
        assert readings == draft.rows(ROWS_BY_READING)
        # Where files add up, the few rows that change need not show which column is the file's date.
        compared = ["injuries", "note", *["cost"] * (kind != "dated")]
        for before, after in {*zip(states, list(states)[1:], strict=False), (1, len(states)), (2, len(states))}:
            counts, listed = changed_incidents(draft, before, after, None)
            wanted = changes(states[before], states[after], compared)
            if mappings[before] == mappings[after] == "INJURE":
                found = set(listed.select("incident_id", "change").rows())
                assert (
                    wanted
                    <= found
                    <= changes(states[before], states[after], [*compared, *["stamp"] * (kind == "adding")])
                )
                assert counts.select("added", "revised", "withdrawn").sum_horizontal().sum() == len(found)
            whole = "SELECT incident_id FROM history.incidents_in_full"
            left = {key for key, change in wanted if change != "added"}
            assert left <= set(draft.frame(whole)["incident_id"])


@pytest.mark.long
def test_published_runs_outlive_reverts_and_a_rebuild(workspace):
    first = File(FIRST, month=2)
    second = edited([first], 0, {3: 1, 25: 0}, {7}, turned_at=5, backwards=False, month=3)
    third = edited([second], 0, {3: 0, 9: 2}, set(), turned_at=0, backwards=True, month=3)
    snapshots, shown = {}, WHOLE.format("(SELECT * EXCLUDE reading_id FROM incidents)")  # a rebuild numbers them anew
    for file, injured in (
        (first, "INJURE"),
        (second, "INJURE"),
        (third, "INJURE"),
        (first, "INJURE"),
        (third, "FATAL"),
    ):
        put(workspace, "riskhouse.toml", MAPPING.format("true", injured))
        put(workspace, "inbox/log.csv", file.content.decode())
        run = workspace.refresh().run_id
        snapshots[run] = workspace.query(shown).rows()
    assert workspace.query("SELECT count(*) FROM history.incident_spans").item() > 0
    assert "every table agrees" in said(workspace.rebuild(), "info")
    assert {run: workspace.query(shown, as_of=run).rows() for run in snapshots} == snapshots
