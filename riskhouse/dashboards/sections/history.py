"""How a study's results have moved from run to run."""

from riskhouse.warehouse.reading import Reader


def show_history(reader: Reader, study: str) -> None:
    """Brings its own heading, and shows nothing for a study that was computed only once."""
