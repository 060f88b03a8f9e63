"""Fire zones.

Han et al. 2016, on an oil fire under cable trays. The demo's `compressor-room` is their case, with the peak
temperatures and heat fluxes that their text reports from FDS.

The paper's error: its probabilities of damage do not follow from its own peaks, factors and equation 2. Those for heat
flux are higher than the equation gives, and those for temperature lower. riskhouse follows the equation.
"""

from collections.abc import Iterator

from validation.comparison import Comparison, Row
from validation.studies import Tables, computed, demo_study

FROUDE_FLAME_BY_AREA = {1: (0.651, 0.311), 2: (0.674, 0.449), 4: (0.668, 0.632), 8: (0.462, 0.713)}


def comparisons() -> Iterator[Comparison]:
    tables = computed(demo_study("compressor-room"))
    yield from (_design_fires(tables), _damage(tables), _guides_example())


def _design_fires(tables: Tables) -> Comparison:
    fires = {fire["pool_area_m2"]: fire for fire in tables["design_fires"].rows(named=True)}
    rows = [
        Row(f"{area} m²: {name}", theirs, fires[area][column], 0.01)
        for area, figures in FROUDE_FLAME_BY_AREA.items()
        for name, column, theirs in zip(
            ("Froude number", "flame over ceiling height"),
            ("froude_number", "flame_height_ratio"),
            figures,
            strict=True,
        )
    ]
    rows += [
        Row("room length over height", 4.07, fires[1]["length_ratio"], 0.01),
        Row("room width over height", 2.76, fires[1]["width_ratio"], 0.01),
        Row("million cells, 10 across D*", 8, 31 * 21 * 7.6 / fires[1]["coarse_cell_m"] ** 3 / 1e6, 0.1),
    ]
    return Comparison(
        "Design fires",
        "paper",
        rows,
        "Table 2, which holds NUREG-1824's checks of whether FDS applies. The count of cells is section 3.3's, for the "
        "1 m² pool. The paper gives no D*, so we cannot tell why it differs.",
    )


def _damage(tables: Tables) -> Comparison:
    units = {"C": "°C", "kW/m2": "kW/m²"}
    rows = [
        Row(
            f"{one['scenario']}: {one['predicted']:g} against {one['threshold']:g} {units[one['unit']]}, %",
            100 * one["published_probability"],
            100 * one["probability"],
            within=1,
            cautious="higher",
            absolute=True,
        )
        for one in tables["damage_probabilities"].drop_nulls(["published_probability", "probability"]).rows(named=True)
    ]
    limit = tables["pool_limits"].drop_nulls("published_max_pool_area_m2").row(0, named=True)
    rows.append(
        Row(
            "largest pool under qualified cable, m²",
            limit["published_max_pool_area_m2"],
            limit["max_pool_area_m2"],
            0,
            "lower",
        )
    )
    return Comparison(
        "Cable damage",
        "paper",
        rows,
        "The probability that a cable's threshold is passed, with the difference in points. The heat flux of the 2 m² "
        "pool is only in a figure that our copy lacks. So its two probabilities cannot be computed, and our largest "
        "pool stops short of it.",
    )


def _guides_example() -> Comparison:
    study = {
        "kind": "fire_zone",
        "heat_release_uncertainty": 0,
        "uncertainty": {"temperature": {"bias_factor": 1.13, "relative_sd": 0.2}},
        "target": [{"name": "cable", "damage_temperature_c": 200, "damage_heat_flux_kw_per_m2": 5}],
        "scenario": [{"name": "example", "peak_temperature_c": 175}],
    }
    ours = computed(study)["damage_probabilities"].filter(quantity="temperature")["probability"].item()
    return Comparison(
        "Model uncertainty",
        "FDS validation guide",
        [Row("probability that 175 °C predicted is over 200 °C", 0.05923, ours, 1e-4, "higher")],
        "An outside example of the same equation, which is NUREG-1934's method: ambient 20 °C, δ = 1.13, s = 0.2.",
    )
