"""The loaded files: their rows, their checks and their states, as the draft warehouse will hold them."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from riskhouse.ingest.export import Check, Export, SourceTraits
from riskhouse.models.rate.units import in_base_units
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.load.export_order import FileRow, settle
from riskhouse.warehouse.archive import Arrival
from riskhouse.warehouse.file_rows import retire_reading
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.tables import DATA_CHECKS, EXPOSURE, FILES, REJECTED_ROWS

_REJECTIONS_SHOWN = 5
_CHECK_KEY = ("source", "file_sha256", "check_name")


class FileRegister:
    def __init__(self, draft: Draft, journal: Journal) -> None:
        self._draft, self._journal = draft, journal
        self._files: dict[str, dict[str, FileRow]] = {}
        for row in draft.rows("SELECT * EXCLUDE run_id FROM files ORDER BY arrived_at"):
            self._files.setdefault(row["file_sha256"], {})[row["source"]] = row
        checks = draft.rows("SELECT * EXCLUDE run_id FROM data_checks")
        self._checks = {tuple(row[name] for name in _CHECK_KEY): row for row in checks}
        self._last_reading_id = max((file["reading_id"] or 0 for file in self.all()), default=0)
        self.touched: dict[str, dict[str, str]] = {}
        """Source -> SHA-256 of its files that this run has news of -> their names as shown."""

    def all(self) -> list[FileRow]:
        """Those that a source claims, or did."""
        return [file for by_source in self._files.values() for file in by_source.values()]

    def readings(self, sha256: str) -> dict[str, FileRow]:
        """By source."""
        return {source: file for source, file in self._files.get(sha256, {}).items() if file["state"] != "unmapped"}

    def is_read(self, sha256: str, traits: SourceTraits) -> bool:
        file = self.readings(sha256).get(traits.source)
        return bool(
            file and file["reader_version"] >= traits.version and file["mapping_sha256"] == traits.mapping_sha256
        )

    def touch(self, shown: str, file: FileRow) -> None:
        self.touched.setdefault(file["source"], {})[file["file_sha256"]] = shown

    def renew(self, shown: str, file: FileRow, arrivals: Sequence[Arrival]) -> bool:
        """Take note of a loaded file that has since been confirmed or put back."""
        arrival = _arrival_of(arrivals)
        # A first arrival that is later than the warehouse's only means that a lost archive is filling again.
        is_first = not arrival["confirmed"] and arrival["arrived_at"] == arrivals[0].arrived_at
        if is_first or arrival["arrived_at"] <= file["arrived_at"]:
            return False
        file |= arrival
        self.touch(shown, file)
        return True

    def insert(self, shown: str, arrivals: Sequence[Arrival], traits: SourceTraits, export: Export) -> None:
        sha256, name = arrivals[0].sha256, arrivals[0].name
        if earlier := self.readings(sha256).get(traits.source):
            self._forget(earlier)
        self._last_reading_id += 1
        origin = {"source": traits.source, "file_sha256": sha256, "reading_id": self._last_reading_id}
        rows = in_base_units(export.rows) if export.table == EXPOSURE.name else export.rows
        for table, frame in (
            (export.table, rows),
            (REJECTED_ROWS.name, export.rejected.with_columns(file=pl.lit(name))),
        ):
            self._draft.insert(table, frame.with_columns(pl.lit(value).alias(key) for key, value in origin.items()))
        self._files.setdefault(sha256, {})[traits.source] = file = {
            **origin,
            **_arrival_of(arrivals),
            "file": name,
            "list_name": export.list_name,
            "table_name": export.table,
            "state": "current",
            "note": None,
            "exported_at": export.exported_at,
            "first_year": export.first_year,
            "last_year": export.last_year,
            "rows_read": export.rows_read,
            "rows_loaded": export.rows["row_number"].n_unique(),
            "rows_merged": export.rows_merged,
            "rows_rejected": export.rejected.height,
            "own_columns": list(export.own_columns),
            "warnings": list(export.warnings),
            "synthetic": traits.synthetic,
            "reader_version": traits.version,
            "mapping_sha256": traits.mapping_sha256,
            "caveat": export.caveat,
            "dimensions": list(export.dimensions),
            "totals": json.dumps(export.totals, ensure_ascii=False),
            "mapped_columns": json.dumps(export.mapped_columns, ensure_ascii=False),
        }
        for check in (*_row_checks(file), *export.checks):
            self.record(traits.source, file, check)
        self.touch(shown, file)
        self._journal.loaded.append(name)
        self._tell_of_rows(shown, file, export)

    def unmap(self, file: FileRow) -> None:
        self._forget(file)
        file |= {"state": "unmapped", "note": None}
        self.touched.setdefault(file["source"], {})
        self._journal.say_once(
            "warning", file["file"], f"no mapping takes it as {file['source']} now; its rows moved to history."
        )

    def record(self, source: str, file: FileRow | None, check: Check) -> bool:
        """Returns whether the finding is news."""
        sha256 = file and file["file_sha256"]
        before = self._checks.get((source, sha256, check.name), {})
        self._checks[source, sha256, check.name] = {
            "source": source,
            "file": file and file["file"],
            "check_name": check.name,
            "passed": check.finding is None,
            "rows_affected": check.rows,
            "finding": check.finding,
            "file_sha256": sha256,
        }
        return before.get("finding") != check.finding

    def settle(self, traits: SourceTraits) -> None:
        """Decide which of a touched source's files, and rows, are current."""
        touched = self.touched[traits.source]
        lists: dict[tuple[str, str], list[FileRow]] = {}
        for file in self.all():
            if file["source"] == traits.source and file["state"] != "unmapped":
                lists.setdefault((file["table_name"], file["list_name"] * (traits.replaces == "list")), []).append(file)
        for files in lists.values():
            held = {file["file_sha256"] for file in files if file["state"] == "held"}
            checks = settle(self._draft, files, traits.replaces)
            newest = max((file for file in files if file["state"] == "current"), key=lambda file: file["arrived_at"])
            for file in files:
                sha256 = file["file_sha256"]
                self.record(traits.source, file, checks[sha256])
                if sha256 in touched or (file["state"] == "held" and sha256 not in held):
                    self._tell_of_state(touched.get(sha256) or file["file"], file, newest, traits)

    def store(self) -> None:
        live = {file["source"] for file in self.all() if file["state"] != "unmapped"}
        self._draft.sync(FILES.name, ("file_sha256", "source"), self.all())
        self._draft.sync(DATA_CHECKS.name, _CHECK_KEY, [row for row in self._checks.values() if row["source"] in live])

    def _forget(self, file: FileRow) -> None:
        retire_reading(self._draft, file)
        self._checks = {
            key: row for key, row in self._checks.items() if key[:2] != (file["source"], file["file_sha256"])
        }

    def _tell_of_rows(self, shown: str, file: FileRow, export: Export) -> None:
        merged = f", {export.rows_merged:,} of them merged into others" if export.rows_merged else ""
        self._journal.say_once("info", shown, f"read {export.rows_read:,} rows of {file['source']}{merged}.")
        findings = [check.finding for check in (_row_checks(file)[0], *export.checks)]
        self._journal.say_once("warning", shown, *filter(None, [export.caveat, *export.warnings, *findings]))
        if export.rejected.height:
            is_no_number = export.rejected["reason"].str.contains("is not a (count|number)").any()
            markers = ""
            if is_no_number and file["mapping_sha256"]:
                markers = " A word that means 0 or unknown can be listed under zero or missing in the mapping."
            self._journal.say_once(
                "error",
                shown,
                *(f"row {number}: {reason}." for number, reason in export.rejected.head(_REJECTIONS_SHOWN).rows()),
                f"{export.rejected.height:,} of {export.rows_read:,} rows were left out; the table rejected_rows "
                f"lists them. Mend them and load the file again.{markers}",
            )

    def _tell_of_state(self, shown: str, file: FileRow, newest: FileRow, traits: SourceTraits) -> None:
        if file["state"] == "held":
            self._journal.say_once("error", shown, file["note"])
        elif file["state"] == "superseded":
            days = {one["exported_at"] and one["exported_at"].date() for one in (file, newest)}
            advice = " To go back to it, ingest it with --confirm." if None in days or len(days) == 1 else ""
            newer = f"{newest['file']} is newer" if traits.replaces == "list" else "newer files replace all its rows"
            self._journal.say_once("warning", shown, f"kept in history only, since {newer}.{advice}")
        elif file["note"]:
            self._journal.say_once(
                "info" if file["exported_at"] or file["confirmed"] else "warning", shown, file["note"]
            )


def _row_checks(file: Mapping[str, Any]) -> list[Check]:
    read, loaded, merged, rejected = (file[f"rows_{name}"] for name in ("read", "loaded", "merged", "rejected"))
    lost = abs(read - loaded - merged - rejected)
    sums = f"{read:,} rows were read, but {loaded:,} loaded, {merged:,} merged and {rejected:,} rejected. Report this."
    return [
        Check("rows_add_up", lost, sums if lost else None),
        Check("rejected_rows", rejected, f"{rejected:,} of {read:,} rows were left out." if rejected else None),
    ]


def _arrival_of(arrivals: Sequence[Arrival]) -> dict[str, Any]:
    """A copy under another name is no new arrival. A confirmation is, and so is an edit undone at the same path."""
    paths: set[str] = set()
    effective = arrivals[0]
    for arrival in arrivals:
        if arrival.confirmed or arrival.path in paths:
            effective = arrival
        paths.add(arrival.path)
    return {"arrived_at": effective.arrived_at, "confirmed": any(arrival.confirmed for arrival in arrivals)}
