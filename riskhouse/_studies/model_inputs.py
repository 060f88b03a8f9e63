"""All that a model is given to compute one study."""

import time
from dataclasses import replace

from riskhouse._layout import Layout
from riskhouse._outcomes import Progress
from riskhouse._studies.cache import StudyCache
from riskhouse._studies.inputs import gather
from riskhouse._studies.named_files import NamedFiles
from riskhouse._studies.simulations import gather_simulations
from riskhouse.models.inputs import Inputs
from riskhouse.models.schema import Study
from riskhouse.warehouse.reading import Reader

_SECONDS_BETWEEN_STEPS = 2.0


def model_inputs(
    layout: Layout, reader: Reader, name: str, study: Study, named: NamedFiles, progress: Progress, *, rehearsal: bool
) -> Inputs:
    """In a rehearsal, nothing may be written to the workspace."""
    return replace(
        gather(reader, study),
        simulations=gather_simulations(reader, study),
        read_file=named.read,
        recall=StudyCache(layout, name, named.hashes, read_only=rehearsal).recall,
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
