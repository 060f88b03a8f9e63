"""Simulations, which span several files, go into the archive and the draft warehouse."""

from collections.abc import Mapping
from pathlib import Path

from riskhouse.ingest.fds.folder import FoundRun
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.load.simulations.listing import Listing, listing_of, loaded_listings
from riskhouse.refresh.load.simulations.loader import RunLoader
from riskhouse.refresh.load.simulations.search import search
from riskhouse.refresh.load.simulations.unfinished import leave_copies
from riskhouse.refresh.load.unfinished_copies import UnfinishedCopies
from riskhouse.results import Message
from riskhouse.text import printable
from riskhouse.warehouse.archive import Archive
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.reading import Reader
from riskhouse.workspace.layout import Layout


def load_simulations(
    layout: Layout,
    draft: Draft,
    archive: Archive,
    journal: Journal,
    inbox: Mapping[str, Path],
    offered: Mapping[str, Path],
    copies: UnfinishedCopies,
) -> tuple[set[str], dict[str, str]]:
    """Returns the files that belong to simulations, and those of the inbox that were refused, with the reason."""
    loader = RunLoader(layout, draft, archive, journal)
    found = search(layout, inbox, offered, loader.known.values())
    leave_copies(layout, found, copies, offered.values(), journal)
    loader.load_all(found)
    return found.taken, loader.refused


def simulation_concerns(layout: Layout, reader: Reader) -> tuple[set[str], list[Message]]:
    """The inbox files that belong to simulations, and why those may not be up to date."""
    loaded = loaded_listings(reader) if reader.has_table("simulation_files") else {}
    found = search(layout, {layout.shown(path): path for path in layout.inbox_files()}, {}, loaded.values())
    refused = {row["file"] for row in reader.rows("SELECT file FROM refused_files")}
    concerns = []
    for run in (*found.in_inbox, *found.followed):
        shown, before = layout.shown(run.folder / run.name), loaded.get(printable(run.name))
        if not refused.isdisjoint([shown, *map(layout.shown, run.files)]):
            continue
        if before is None:
            concerns.append(Message("warning", shown, "this simulation is not loaded yet. Run `riskhouse refresh`."))
        elif _has_changed(layout, run, before):
            advice = "this simulation has grown or changed since it was loaded. Run `riskhouse refresh`."
            concerns.append(Message("warning", shown, advice))
    return found.taken, concerns


def _has_changed(layout: Layout, run: FoundRun, before: Listing) -> bool:
    sizes = {name: file.size_bytes for name, file in before.files.items()}
    try:
        if any(sizes.get(printable(path.name)) != path.stat().st_size for path in run.files):
            return True
        return not listing_of(layout, run, before, lambda _name: None).is_part_of(before)
    except OSError:
        return True
