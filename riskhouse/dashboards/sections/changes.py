"""What changed between two runs, and because of what."""

from collections.abc import Sequence

from riskhouse.warehouse.reading import Reader


def show_changes(
    reader: Reader, before: int | None = None, after: int | None = None, studies: Sequence[str] = ()
) -> None:
    """By default between the last two runs, and for all studies. Brings its own heading."""
