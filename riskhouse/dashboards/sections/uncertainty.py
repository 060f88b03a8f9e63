"""How sure a study's results are."""

from riskhouse.warehouse.reading import Reader


def show_uncertainty(reader: Reader, study: str) -> None:
    """Shows nothing for a study that was not sampled."""
