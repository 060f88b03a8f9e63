"""The refresh: load, compute, publish."""

import tempfile
from dataclasses import replace
from pathlib import Path

from riskhouse._layout import Layout
from riskhouse._loading.loader import Loader, Offer
from riskhouse._outcomes import Journal, Progress, RefreshReport, RiskhouseError
from riskhouse._settings import read_settings
from riskhouse._studies.named_files import files_named_by
from riskhouse._studies.runner import StudyRunner
from riskhouse._tables import ALL_TABLES
from riskhouse._version import __version__
from riskhouse.ingest.formats import FORMATS, built_in
from riskhouse.models.wording import quoted, suggestion
from riskhouse.warehouse.archive import Archive
from riskhouse.warehouse.publishing import Draft, open_draft, sole_writer
from riskhouse.warehouse.tables import REFUSED_FILES


def refresh(layout: Layout, offer: Offer, progress: Progress) -> RefreshReport:
    journal = Journal(progress)
    with (
        sole_writer(layout.root, lambda: progress("Waiting for another refresh to finish")),
        open_draft(layout.warehouse, layout.root, ALL_TABLES) as draft,
    ):
        _build(layout, offer, draft, Archive(layout.archive), journal)
        if not draft.changed:
            return journal.report(None)
        progress("Publishing")
        draft.publish(__version__)
        return journal.report(draft.run_id)


def rehearse(layout: Layout, progress: Progress) -> RefreshReport:
    """A whole refresh, outside the workspace and thrown away, so it finds all that a real one would."""
    journal = Journal(progress)
    with tempfile.TemporaryDirectory() as scratch, open_draft(layout.warehouse, Path(scratch), ALL_TABLES) as draft:
        _build(layout, Offer(), draft, Archive(layout.archive, dry_run=True), journal)
    return journal.report(None)


def publish_empty(layout: Layout) -> None:
    with sole_writer(layout.root, lambda: None):
        if not layout.warehouse.exists():
            with open_draft(layout.warehouse, layout.root, ALL_TABLES) as draft:
                draft.publish(__version__)


def _build(layout: Layout, offer: Offer, draft: Draft, archive: Archive, journal: Journal) -> None:
    settings = read_settings(layout, archive)
    if offer.source is not None and offer.source not in settings.mappings and not built_in(offer.source):
        faults = [f"{layout.settings.name}: {problem}" for problem in settings.problems]
        advice = " ".join(faults) or suggestion(offer.source, [*FORMATS, *settings.mappings])
        raise RiskhouseError(f"There is no source {quoted(offer.source)}. {advice}")
    journal.say("error", layout.settings.name, *settings.problems)
    refused = {layout.settings.name: " ".join(settings.problems)} if settings.problems else {}
    runner = StudyRunner(layout, draft, archive, journal)
    layout = replace(layout, named_by_studies=files_named_by(layout, runner.studies))
    loader = Loader(layout, draft, archive, journal, settings)
    loader.load_all(offer)
    refused |= loader.refused
    draft.sync(REFUSED_FILES.name, "file", [{"file": file, "reason": reason} for file, reason in refused.items()])
    for path in sorted(layout.studies.glob("*.toml.txt")):
        journal.say("warning", layout.shown(path), "it does not run, since its name ends in .txt. Rename it.")
    runner.run_all()
