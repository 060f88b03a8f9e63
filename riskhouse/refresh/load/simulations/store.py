"""A run that has been read goes into the draft warehouse."""

from collections.abc import Callable
from dataclasses import asdict

import polars as pl

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.fds.run import READER_VERSION, Run
from riskhouse.ingest.fds.slices import read_slice
from riskhouse.messages import msg
from riskhouse.refresh.load.simulations.listing import Listing
from riskhouse.warehouse import simulation_tables as tables
from riskhouse.warehouse.declaration import Table
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.simulation_removal import remove_simulation


def store_run(draft: Draft, listing: Listing, run: Run, progress: Callable[[str], None]) -> None:
    """Store a run in place of the simulation of its name. What its slices turn out to lack is added to its warnings."""

    def insert(table: Table, rows: pl.DataFrame, **keys: pl.Expr) -> None:
        if rows.height:
            draft.insert(table.name, rows.with_columns(simulation=pl.lit(listing.name), **keys))

    remove_simulation(draft, listing.name)
    insert(tables.SIMULATION_DEVICES, run.series)
    insert(tables.SIMULATION_CLOCKS, run.clocks)
    insert(tables.SIMULATION_OCCUPANTS, run.occupants)
    for plan in run.slices:
        progress(f"Reading {listing.shown}: slice {plan.name}")
        try:
            read = read_slice(plan)
        except (FileRefusedError, OSError):
            run.warnings.append(
                msg(
                    "simulation.slice_changed",
                    "slice {slice} was left out, since its files changed while they were read.",
                    slice=plan.name,
                )
            )
            continue
        if missing := read.facts["missing_values"]:
            run.warnings.append(
                msg(
                    "simulation.slice_not_finite",
                    "slice {slice} has {count:,} values that are NaN or infinite, stored as NULL.",
                    slice=plan.name,
                    count=missing,
                )
            )
        insert(tables.SIMULATION_SLICES, pl.DataFrame([read.facts]))
        insert(tables.SIMULATION_SLICE_FRAMES, read.frames, slice=pl.lit(plan.name))
        insert(tables.SIMULATION_SLICE_PIECES, read.pieces, slice=pl.lit(plan.name))
        insert(tables.SIMULATION_SLICE_GRIDS, read.grids, slice=pl.lit(plan.name))
    identity = {"folder": listing.folder, "content_sha256": listing.content_sha256, "reader_version": READER_VERSION}
    insert(tables.SIMULATIONS, pl.DataFrame([{**run.facts, **identity, "warnings": run.warnings}]))
    draft.keep_codes(run.warnings)
    store_files(draft, listing)


def store_files(draft: Draft, listing: Listing) -> None:
    rows = [{"simulation": listing.name, "file": name, **asdict(file)} for name, file in listing.files.items()]
    draft.retire(tables.SIMULATION_FILES.name, "simulation", listing.name)
    draft.insert(tables.SIMULATION_FILES.name, pl.DataFrame(rows))
