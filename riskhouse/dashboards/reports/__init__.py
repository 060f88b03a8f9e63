"""Reports: the pages' own sections, as one HTML file, a PDF or a workbook."""

from collections.abc import Sequence
from pathlib import Path

from riskhouse._outcomes import Progress, Status
from riskhouse.warehouse.reading import Reader


def write_report(
    reader: Reader, status: Status, out: Path, studies: Sequence[str], language: str, progress: Progress
) -> None:
    raise NotImplementedError
