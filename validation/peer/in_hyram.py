"""Runs in HyRAM+'s own environment, and writes answer.json. Whatever is not set here is HyRAM+'s default."""

import json
import sys
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
from hyram.phys import Flame, Orifice, api
from hyram.qra import analysis, probits

# Jo et al.'s air and exposure. Their 0.68 kg/m³ is methane at 288 K.
AIR_K, AIR_PA, HUMIDITY, EXPOSURE_S, GAS_K = 285, 101_325, 0.65, 30, 288
PERSON_HEIGHT_M = 1.5


def flame(hole_m: float, pressure_bar: float, angle: float) -> Flame:
    gas = api.create_fluid("methane", GAS_K, pressure_bar * 1e5)
    return Flame(gas, Orifice(hole_m), api.create_fluid("air", AIR_K, AIR_PA), theta0=angle)


def death_probabilities(fire: Flame, along_m: np.ndarray) -> np.ndarray:
    flux = fire.generate_positional_flux([(x, PERSON_HEIGHT_M, 0) for x in along_m], HUMIDITY)
    return np.array([probits.compute_thermal_fatality_prob("eise", one, EXPOSURE_S) for one in flux])


def furthest_m(fire: Flame, chances: list[float]) -> list[float]:
    along_m = np.geomspace(0.5, 5000, 2000)
    found = death_probabilities(fire, along_m)
    lasts = [np.flatnonzero(found >= chance)[-1] for chance in chances]
    return [
        float(np.interp(chance, found[[last + 1, last]], along_m[[last + 1, last]]))
        for chance, last in zip(chances, lasts, strict=True)
    ]


def releases(holes_m_bar: list[list[float]], chances: list[float]) -> dict:
    found = []
    for hole_m, pressure_bar in holes_m_bar:
        gas = api.create_fluid("methane", GAS_K, pressure_bar * 1e5)
        found.append(
            {
                "hole_m": hole_m,
                "pressure_bar": pressure_bar,
                "kg_per_s": float(api.compute_mass_flow(gas, hole_m, create_plot=False)["rates"][0]),
                "upright_m": furthest_m(flame(hole_m, pressure_bar, np.pi / 2), chances),
                "level_m": furthest_m(flame(hole_m, pressure_bar, 0), chances),
            }
        )
    versions = {name: version(name) for name in ("hyram", "CoolProp", "scipy")}
    return {"versions": versions, "chances": chances, "releases": found}


def seconds(pipe_m: float, pressure_bar: float, receptors: int) -> dict:
    """The time for one fire that is already solved, and for a whole assessment."""
    along_m, fire = np.linspace(5, 300, receptors), flame(pipe_m, pressure_bar, np.pi / 2)
    started = time.perf_counter()
    death_probabilities(fire, along_m)
    one_fire_s, started = time.perf_counter() - started, time.perf_counter()
    places = [[x, PERSON_HEIGHT_M, 10] for x in along_m]
    analysis.conduct_analysis(
        pipe_m, AIR_K, AIR_PA, GAS_K, pressure_bar * 1e5, "methane", places, rel_humid=HUMIDITY, create_plots=False
    )
    return {"version": version("hyram"), "one_fire": one_fire_s, "assessment": time.perf_counter() - started}


if __name__ == "__main__":
    answer = {"releases": releases, "seconds": seconds}[sys.argv[1]](**json.loads(sys.argv[2]))
    Path("answer.json").write_text(json.dumps(answer), "utf-8")
