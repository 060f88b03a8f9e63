"""After a loss, the studies and what they name come back too, or the next refresh would retire their results.

Only into a workspace without studies. No file is overwritten, and none is written outside it.
"""

from collections.abc import Mapping

from riskhouse.messages import msg
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.rebuild.past_layout import SETTINGS_FILE, file_versions
from riskhouse.warehouse.archive import Archive, sha256_if_readable
from riskhouse.warehouse.run_records import RunRecord
from riskhouse.workspace.layout import Layout


def restore_last_run(layout: Layout, archive: Archive, runs: list[RunRecord], journal: Journal) -> None:
    last = next((run for run in reversed(runs) if run.studies or run.has_mappings), None)
    if last and not layout.study_files():
        # The latest settings, since an edit of the schedule, a url or the webhook makes no run.
        settings = {SETTINGS_FILE: sha256} if (sha256 := archive.last_seen_at(SETTINGS_FILE)) else {}
        _restore(layout, archive, file_versions(last, archive.as_it_was(last.arrivals)) | settings, journal)


def restore_last_seen(layout: Layout, archive: Archive, journal: Journal) -> None:
    """Restore every study ever archived: without run records, nothing tells which were deleted on purpose."""
    latest = {one.path: one.sha256 for one in archive.arrivals if one.role in ("settings", "study", "study_input")}
    if not layout.study_files():
        _restore(layout, archive, latest, journal)
        if layout.study_files():
            warning = msg(
                "rebuild.all_restored", "every study ever archived is restored. Delete any that you had retired."
            )
            journal.say("warning", "studies", warning)


def _restore(layout: Layout, archive: Archive, versions: Mapping[str, str], journal: Journal) -> None:
    for name, sha256 in versions.items():
        path = layout.root / name
        if not path.exists() and path.resolve().is_relative_to(layout.root) and archive.holds(sha256):
            archive.copy_out(sha256, path)
            journal.say("info", name, msg("rebuild.restored", "restored from the archive."))
        elif sha256_if_readable(path) != sha256:
            warning = msg(
                "rebuild.other_version",
                "the version last used is archive/{sha256}. Copy that here before a refresh.",
                sha256=sha256,
            )
            journal.say("warning", name, warning)
