"""The quantities by which a target is judged, with FDS's record in predicting them (Han et al., tables 1 and 5)."""

from dataclasses import dataclass

from riskhouse.messages import msg


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    """The name as it reads in a message."""
    peak_key: str
    unit: str
    bias_factor: float
    relative_sd: float
    han_power: float
    nureg_power: float

    @property
    def series_key(self) -> str:
        return f"{self.name}_series"

    def ambient(self, ambient_c: float) -> float:
        return 0.0 if self is HEAT_FLUX else ambient_c


TEMPERATURE = Quantity(
    "temperature",
    msg("fire_zone.quantity.temperature", "temperature"),
    "peak_temperature_c",
    "C",
    1.02,
    0.13,
    0.86,
    2 / 3,
)
HEAT_FLUX = Quantity(
    "heat_flux",
    msg("fire_zone.quantity.heat_flux", "heat flux"),
    "peak_heat_flux_kw_per_m2",
    "kW/m2",
    0.85,
    0.22,
    1.06,
    4 / 3,
)
LAYER_TEMPERATURE = Quantity(
    "layer_temperature",
    msg("fire_zone.quantity.layer_temperature", "layer temperature"),
    "peak_layer_temperature_c",
    "C",
    1.03,
    0.07,
    0.82,
    2 / 3,
)

REQUIRED = (TEMPERATURE, HEAT_FLUX)
"""Without both, a scenario is not known to be safe."""
QUANTITIES = (*REQUIRED, LAYER_TEMPERATURE)
