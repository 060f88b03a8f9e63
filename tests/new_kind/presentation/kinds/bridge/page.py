from riskhouse.presentation.kind import KindPage
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import notice


def verdict(reader, study):
    (row,) = reader.rows("FROM bridge_loads WHERE study = ?", study)
    notice("info", tr("The deck is at {utilisation:.2f}.", **row))


def nothing(_reader, _study):
    pass


PAGE = KindPage(title="Bridges", noun="bridge", verdict=verdict, key_figures=nothing, results=nothing)
