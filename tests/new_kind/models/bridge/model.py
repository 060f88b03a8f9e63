from riskhouse.models.bridge import BRIDGE_LOADS

from riskhouse.messages import msg
from riskhouse.models.core.model import Model, Result
from riskhouse.models.core.study.schema import Positive, Study


class BridgeStudy(Study):
    load_kn: Positive
    capacity_kn: Positive


def compute(study, _inputs):
    utilisation = study.load_kn / study.capacity_kn
    warning = msg("bridge.static", "Only the static load of {load_kn:g} kN is counted.", load_kn=study.load_kn)
    return Result({BRIDGE_LOADS: [{"utilisation": utilisation, "overloaded": utilisation > 1}]}, [warning])


MODEL = Model(BridgeStudy, compute)
