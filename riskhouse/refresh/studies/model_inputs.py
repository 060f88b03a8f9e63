"""All that a model is given to compute one study."""

import time
from dataclasses import replace

from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.study.schema import Study
from riskhouse.refresh.studies.cache import StudyCache
from riskhouse.refresh.studies.inputs import gather
from riskhouse.refresh.studies.named_files import NamedFiles
from riskhouse.refresh.studies.simulations import gather_simulations
from riskhouse.results import Progress
from riskhouse.warehouse.reading import Reader
from riskhouse.workspace.layout import Layout

_SECONDS_BETWEEN_STEPS = 2.0


def model_inputs(
    layout: Layout, reader: Reader, name: str, study: Study, named: NamedFiles, progress: Progress, *, rehearsal: bool
) -> Inputs:
    """In a rehearsal, nothing may be written to the workspace."""
    return replace(
        gather(reader, study),
        simulations=gather_simulations(reader, study),
        read_file=named.read,
        cached=StudyCache(layout, name, named.hashes, read_only=rehearsal).cached,
        progress=_now_and_then(progress, f"Computing {name}"),
    )


def _now_and_then(progress: Progress, job: str) -> Progress:
    """A model may report as often as it likes."""
    shown_at = time.monotonic()

    def report(step: str) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at >= _SECONDS_BETWEEN_STEPS:
            progress(f"{job}: {step}")
            shown_at = time.monotonic()

    return report
