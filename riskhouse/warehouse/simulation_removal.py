"""Take a simulation out of the draft."""

from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.simulation_tables import CONTENT_TABLES, SIMULATION_FILES, SIMULATIONS


def remove_simulation(draft: Draft, name: str) -> None:
    """Move a simulation's description and list of files to history, and delete its samples."""
    if not draft.rows("SELECT 1 FROM simulations WHERE simulation = ?", name):
        return
    for table in (SIMULATIONS, SIMULATION_FILES):
        draft.retire(table.name, "simulation", name)
    for table in CONTENT_TABLES:
        draft.discard(table.name, "simulation", name)
