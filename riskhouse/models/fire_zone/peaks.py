"""The peak of a quantity at the target, and what makes one that is read from a run doubtful."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from riskhouse.messages import about, joined, msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.frames import highest_first
from riskhouse.models.core.simulation import Samples, Simulation
from riskhouse.models.fire_zone.quantities import HEAT_FLUX, LAYER_TEMPERATURE, TEMPERATURE, Quantity
from riskhouse.models.fire_zone.study import Prediction
from riskhouse.text import listing, quoted

HEAT_RELEASE_WINDOW_S = 30
_AMBIENT_TOLERANCE_C = 0.5
_LAST_SHARE = 0.1
_RISING_SHARE = 0.01
_NEAR_PEAK_SHARE = 0.8
_NET_BY_NAME = msg("fire_zone.device.net_by_name", "NET, by its name")
_NO_CONVECTION = msg("fire_zone.device.no_convection", "It leaves out convection.")
_NET_IS_LESS = msg("fire_zone.device.net_is_less", "A net flux can be less than half of that.")
_FITTING = {
    TEMPERATURE: (
        "WALL|SOLID|SURFACE|PARTICLE|CABLE",
        msg("fire_zone.threshold_for.target_temperature", "a target's temperature"),
    ),
    LAYER_TEMPERATURE: (
        "^(UPPER )?TEMPERATURE$|THERMOCOUPLE",
        msg("fire_zone.threshold_for.layer_temperature", "the hot gas layer's temperature"),
    ),
    HEAT_FLUX: ("^(GAUGE|INCIDENT)", msg("fire_zone.threshold_for.incident_flux", "a gauge or incident flux")),
}


@dataclass(frozen=True)
class Peak:
    value: float | None
    series: str | None = None
    time_s: float | None = None
    has_gaps: bool = False
    """A sample is missing, and may have been higher."""
    is_understated: bool = False
    """The run ended early or while the quantity was rising, or the device measures only a part of the flux."""
    warnings: list[str] = field(default_factory=list)


def peak_of(key: str, given: Prediction, quantity: Quantity, runs: Mapping[str, Simulation], ambient_c: float) -> Peak:
    """The peak of a quantity, as typed in or as the highest of the named series, with its warnings."""
    if given.simulation is None or not given.patterns(quantity):
        return Peak(given.typed(quantity))
    run, key = runs[given.simulation], f"{key}.{quantity.series_key}"
    series = run.matching(given.patterns(quantity), key)
    unit = pl.col("unit").str.to_lowercase().str.replace_all(r"°|deg|\^|\s", "").str.replace("²", "2")
    if (wrong := series.filter(unit != quantity.unit.lower())).height:
        raise StudyRefusedError(
            msg(
                "fire_zone.wrong_unit",
                "{key}: {series} is in {unit}, and a {quantity} must be in {wanted_unit}. Name only series of that "
                "quantity.",
                key=key,
                series=wrong["series"][0],
                unit=quoted(wrong["unit"][0]),
                quantity=quantity.label,
                wanted_unit=quantity.unit,
            )
        )
    if series["peak"].is_null().all():
        return Peak(
            None,
            warnings=[
                msg(
                    "fire_zone.series_empty",
                    "{key}: {simulation} has no value for {series}.",
                    key=key,
                    simulation=run.name,
                    series=listing(series["series"]),
                )
            ],
        )
    top = highest_first(series, "peak").row(0, named=True)
    ambient = quantity.ambient(ambient_c)
    gaps = series.filter((pl.col("missing_samples") > 0) | pl.col("peak").is_null())["series"].to_list()
    rising = _still_rising(run, series, ambient, top["peak"])
    shortest, shortest_end_s = (
        series.sort("end_s", nulls_last=True, maintain_order=True).select("series", "end_s").row(0)
    )
    early = run.ended_early(shortest_end_s)
    type_warning = _device_type_warning(run, series, top, quantity)
    warnings = [type_warning] if type_warning else []
    if quantity is HEAT_FLUX and not type_warning and top["quantity"] is None:
        warnings.append(
            msg(
                "fire_zone.flux_kind_unknown",
                "without the .fds or .smv file it is not known whether {series} of {simulation} is a gauge or "
                "incident flux. A net flux can be less than half of that.",
                series=top["series"],
                simulation=run.name,
            )
        )
    if gaps:
        warnings.append(
            msg(
                "fire_zone.series_has_gaps",
                "{series} of {simulation} lacks samples (NaN), so the true peak may be higher.",
                series=listing(gaps),
                simulation=run.name,
            )
        )
    if rising:
        warnings.append(
            msg(
                "fire_zone.still_rising",
                "{series} is still rising where {simulation} ends, so the true peak may be higher.",
                series=rising,
                simulation=run.name,
            )
        )
    if early and not run.ended_early():
        warnings.append(
            msg(
                "fire_zone.series_ended_early",
                "{series} of {simulation} ended early, at {end_s:g} s.",
                series=shortest,
                simulation=run.name,
                end_s=shortest_end_s,
            )
        )
    if top["peak"] <= ambient:
        warnings.append(
            msg(
                "fire_zone.never_above_ambient",
                "{series} of {simulation} never rises above ambient. Check that it faces the fire.",
                series=top["series"],
                simulation=run.name,
            )
        )
    if quantity is not HEAT_FLUX:
        warnings += _ambient_warnings(run, top["series"], ambient_c)
    with_key = [about(key, warning) for warning in warnings]
    is_understated = bool(rising or early or (type_warning and quantity is HEAT_FLUX))
    return Peak(top["peak"], top["series"], top["peak_time_s"], bool(gaps), is_understated, with_key)


def sustained_heat_release_kw(run: Simulation) -> float | None:
    """A run's highest mean heat release over half a minute, since a flame flickers far above its design value."""
    totals = run.series.filter(device_id="HRR", unit="kW")
    names = totals.sort(pl.col("kind") != "heat_release", maintain_order=True)["series"].to_list()
    if not names or len((samples := _known(run.read_series(names[:1])[names[0]])).time_s) < 2:
        return None
    time_s, values = samples.time_s, samples.values
    energy_kj = np.append(0, np.cumsum(np.diff(time_s) * (values[1:] + values[:-1]) / 2))
    window_s = min(HEAT_RELEASE_WINDOW_S, time_s[-1] - time_s[0])
    return float((np.interp(time_s + window_s, time_s, energy_kj) - energy_kj).max() / window_s)


def _known(samples: Samples) -> Samples:
    known = ~np.isnan(samples.values)
    return Samples(samples.time_s[known], samples.values[known])


def _still_rising(run: Simulation, series: pl.DataFrame, ambient: float, top: float) -> str | None:
    """A series that peaks in the last tenth of the run and gains in it: near the top, or fast enough to pass it."""
    late = series.filter(pl.col("peak_time_s") >= (1 - _LAST_SHARE) * pl.col("end_s"))
    late = highest_first(late, "peak")
    top_rise = top - ambient
    read = run.read_series(late["series"].to_list()) if late.height and top_rise > 0 else {}
    for name, peak in late.select("series", "peak").rows() if read else []:
        samples = _known(read[name])
        time_s = samples.time_s[-1] - np.ptp(samples.time_s) * np.linspace(2 * _LAST_SHARE, 0, 200)
        before, last = np.interp(time_s, samples.time_s, samples.values).reshape(2, -1).mean(axis=1)
        # A leap in the very last steps hardly moves a mean.
        earlier = samples.values[samples.time_s <= time_s[100]].max(initial=ambient)
        gain = max(last - before, samples.values[-1] - earlier)
        may_pass = peak - ambient >= _NEAR_PEAK_SHARE * top_rise or peak + gain / _LAST_SHARE > top
        if gain > _RISING_SHARE * top_rise and may_pass:
            return str(name)
    return None


def _device_type_warning(
    run: Simulation, series: pl.DataFrame, top: Mapping[str, Any], quantity: Quantity
) -> str | None:
    """A warning if a device measures something else than the threshold is for.

    Such a device does no harm where a fitting one stands at its place, unless it gives the peak.
    """
    pattern, wanted = _FITTING[quantity]
    named_net = pl.col("device_id").str.contains(r"(?i)(^|[^a-z])net([^a-z]|$)")
    kinds = series.with_columns(pl.coalesce("quantity", pl.when(named_net).then(pl.lit(_NET_BY_NAME))))
    fits = pl.col("quantity").str.contains(pattern).fill_null(True)
    is_placed = pl.col("x_m").is_not_null()  # or all unknown places would be one
    has_fitting_twin = is_placed & fits.any().over("x_m", "y_m", "z_m") & (pl.col("series") != top["series"])
    if (odd := highest_first(kinds.filter(~fits & ~has_fitting_twin), "peak")).height:
        name, kind = odd.select("series", "quantity").row(0)
        effect = ""
        if quantity is HEAT_FLUX:
            radiant = "GAS" in kind or "RADIOMETER" in kind
            effect = _NO_CONVECTION if radiant else _NET_IS_LESS
        measured = _NET_BY_NAME if kind == _NET_BY_NAME else kind  # the frame has dropped its code
        problem = msg(
            "fire_zone.other_quantity",
            "{series} of {simulation} measures {measured}, and the threshold is for {wanted}.",
            series=name,
            simulation=run.name,
            measured=measured,
            wanted=wanted,
        )
        return joined([problem, effect])
    return None


def _ambient_warnings(run: Simulation, series: str, ambient_c: float) -> list[str]:
    run_c = run.ambient_c
    if run_c is None and (samples := _known(run.read_series([series])[series])).time_s[0] <= 0:
        run_c = float(samples.values[0])
    if run_c is None or abs(run_c - ambient_c) <= _AMBIENT_TOLERANCE_C:
        return []
    return [
        msg(
            "fire_zone.other_ambient",
            "{simulation} starts at an ambient of {simulated_c:g} °C. The rise is taken from the study's "
            "{ambient_c:g} °C.",
            simulation=run.name,
            simulated_c=run_c,
            ambient_c=ambient_c,
        )
    ]
