"""The quantities by which a target is judged, with FDS's bias and scatter in each (Han et al., tables 1 and 5)."""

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
    peak_key="peak_temperature_c",
    unit="C",
    bias_factor=1.02,
    relative_sd=0.13,
    han_power=0.86,
    nureg_power=2 / 3,
)
HEAT_FLUX = Quantity(
    "heat_flux",
    msg("fire_zone.quantity.heat_flux", "heat flux"),
    peak_key="peak_heat_flux_kw_per_m2",
    unit="kW/m2",
    bias_factor=0.85,
    relative_sd=0.22,
    han_power=1.06,
    nureg_power=4 / 3,
)
LAYER_TEMPERATURE = Quantity(
    "layer_temperature",
    msg("fire_zone.quantity.layer_temperature", "layer temperature"),
    peak_key="peak_layer_temperature_c",
    unit="C",
    bias_factor=1.03,
    relative_sd=0.07,
    han_power=0.82,
    nureg_power=2 / 3,
)

REQUIRED = (TEMPERATURE, HEAT_FLUX)
"""The quantities without which a scenario is not known to be safe."""
QUANTITIES = (*REQUIRED, LAYER_TEMPERATURE)
