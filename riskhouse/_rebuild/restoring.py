"""After a loss, the studies and what they name come back too, or the next refresh would retire their results."""

from riskhouse._layout import Layout
from riskhouse._outcomes import Journal
from riskhouse._rebuild.past_layout import file_versions
from riskhouse.warehouse.archive import Archive, sha256_if_readable
from riskhouse.warehouse.run_records import RunRecord


def restore_files(layout: Layout, archive: Archive, runs: list[RunRecord], journal: Journal) -> None:
    """Only into a workspace without studies. No file is overwritten, and none is written outside it."""
    last = next((run for run in reversed(runs) if run.studies or run.has_mappings), None)
    if last is None or layout.study_files():
        return
    for name, sha256 in file_versions(last, archive.as_it_was(last.arrivals)).items():
        path = layout.root / name
        if not path.exists() and path.resolve().is_relative_to(layout.root):
            archive.copy_out(sha256, path)
            journal.say("info", name, "restored from the archive.")
        elif sha256_if_readable(path) != sha256:
            journal.say("warning", name, f"run {last.run_id} used archive/{sha256}. Copy that here before a refresh.")
