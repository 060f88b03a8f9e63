"""A study's measures, ranked."""

from riskhouse.warehouse.reading import Reader


def show_measures(reader: Reader, study: str) -> None:
    """Shows nothing for a study without measures."""
