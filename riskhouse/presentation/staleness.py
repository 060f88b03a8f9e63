"""The staleness that `status` finds in a study, passed on to its results and to the studies that link to it."""

from dataclasses import replace
from typing import Any

import polars as pl

from riskhouse.presentation.sections.inputs import lineage
from riskhouse.results import Status
from riskhouse.warehouse.reading import Reader


def with_outdated_as_stale(reader: Reader, status: Status) -> Status:
    """The status with each study marked stale whose file has changed, or that of a study it links to."""
    changed_files = {concern.file for concern in status.concerns if concern.study}
    if not changed_files:
        return status
    current = status.studies.filter(state="current")["study"]
    outdated = [study for study in current if changed_files.intersection(lineage(reader, study)["name"])]
    is_outdated = pl.col("study").is_in(outdated)
    frames: dict[str, Any] = {
        name: frame.with_columns(pl.col("stale") | is_outdated)
        for name, frame in vars(status).items()
        if isinstance(frame, pl.DataFrame) and "stale" in frame.columns
    }
    state = pl.when(is_outdated).then(pl.lit("stale")).otherwise("state")
    return replace(status, **frames, studies=status.studies.with_columns(state=state))
