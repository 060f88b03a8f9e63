"""What can be changed in each kind of study, and the changes to its file that a new value makes."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from riskhouse.dashboards.language import tr
from riskhouse.dashboards.widgets import choose
from riskhouse.warehouse.reading import Reader

Changes = dict[str, Any]

_PRESSURES = {"pressure_bar": "bar absolute", "pressure_barg": "bar gauge", "pressure_psig": "psig"}
_DIAMETERS = {"diameter_mm": "mm", "diameter_in": "in"}
_TARGET_KEYS = ("damage_temperature_c", "damage_heat_flux_kw_per_m2")


@dataclass(frozen=True)
class Lever:
    key: str
    """As `study_parameters` names it."""
    label: str
    today: float | None
    """None where no single number stands for it."""
    changes: Callable[[float], Changes]
    replaces: str = ""
    """The start of other keys that it overwrites."""
    remark: str = ""
    """What else follows from moving it."""


@dataclass(frozen=True)
class _Study:
    reader: Reader
    name: str
    values: Mapping[str, str]
    defaults: frozenset[str]

    def number(self, key: str) -> float | None:
        with suppress(ValueError):  # a link
            return float(self.values.get(key, ""))
        return None

    def levers(self, labels: Mapping[str, str]) -> Iterator[Lever]:
        """For those of these keys that the study has."""
        return (_plain(key, label, self.number(key)) for key, label in labels.items() if key in self.values)

    def items(self, name: str) -> dict[str, str]:
        """The names in a list, by their paths."""
        pattern = re.compile(rf"({name}\[\d+\])\.name")
        return {found[1]: value for key, value in self.values.items() if (found := pattern.fullmatch(key))}

    def one_of(self, label: str, names: Mapping[str, str], key: str) -> str:
        return choose(label, names, key, name=names.__getitem__) if len(names) > 1 else next(iter(names))


def levers_of(reader: Reader, study: str, kind: str) -> list[Lever]:
    """Where there would be too many, this draws a choice among them."""
    rows = reader.frame("SELECT key, value, default_source FROM study_parameters WHERE study = ? ORDER BY rowid", study)
    defaults = frozenset(rows.drop_nulls("default_source")["key"])
    of_kind = {"pipeline": _pipeline, "event_tree": _event_tree, "tunnel": _tunnel, "fire_zone": _fire, "sil": _sil}
    found = _Study(reader, study, dict(rows.select("key", "value").rows()), defaults)
    return list(of_kind[kind](found))


def _plain(key: str, label: str, today: float | None, first: Changes | None = None) -> Lever:
    return Lever(key, label, today, lambda value: {**(first or {}), key: _as_written(value)})


def _as_written(value: float) -> float:
    """A count must be an integer, and 250 reads better than 250.0."""
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _pipeline(study: _Study) -> Iterator[Lever]:
    for units, label, label_for_all in (
        (_PRESSURES, tr("Pressure ({unit})"), tr("One pressure for every segment ({unit})")),
        (_DIAMETERS, tr("Diameter ({unit})"), tr("One diameter for every segment ({unit})")),
    ):
        yield from _size(study, units, label, label_for_all)
    key = "frequency_factor"
    yield _plain(key, tr("Factor on all failure frequencies"), study.number(key) if key in study.values else 1.0)


def _size(study: _Study, units: Mapping[str, str], label: str, label_for_all: str) -> Iterator[Lever]:
    """In the study's own unit. A column of the route's file would win over the study's value, so it goes."""
    if key := next((key for key in units if f"route.{key}_column" in study.values), None):
        dropped = dict.fromkeys([f"route.{key}_column", *(other for other in units if other != key)])
        remark = tr("The new value replaces those in the route's file, the lower ones too.")
        yield replace(_plain(key, label_for_all.format(unit=tr(units[key])), None, dropped), remark=remark)
    else:
        yield from study.levers({key: label.format(unit=tr(unit)) for key, unit in units.items()})


def _traffic(study: _Study) -> Iterator[Lever]:
    return study.levers(
        {
            "initiator.frequency_per_year": tr("Initiating events a year"),
            "initiator.exposure_per_year": tr("Exposure a year"),
            "initiator.trains_per_day": tr("Trains a day, each way"),
        }
    )


def _event_tree(study: _Study) -> Iterator[Lever]:
    yield from _traffic(study)
    names, siblings = {}, {}
    for event, event_name in study.items("event").items():
        chances, when = (_below(study, f"{event}.{part}.") for part in ("branches", "when"))
        condition = f" ({', '.join(f'{name}: {branch}' for name, branch in when.items())})" if when else ""
        for branch in chances if len(chances) > 1 else ():
            names[key := f"{event}.branches.{branch}"] = f"{event_name}: {branch}{condition}"
            siblings[key] = f"{event}.branches", branch, {name: float(text) for name, text in chances.items()}
    if names:
        key = study.one_of(tr("Branch to change"), names, "if_branch")
        path, branch, today = siblings[key]
        label = tr("Probability of the branch; the others keep their proportions")
        yield Lever(key, label, today[branch], lambda value: {path: _rebalanced(today, branch, value)}, path)


def _below(study: _Study, prefix: str) -> dict[str, str]:
    return {key.removeprefix(prefix): value for key, value in study.values.items() if key.startswith(prefix)}


def _rebalanced(chances: Mapping[str, float], branch: str, chance: float) -> dict[str, float]:
    others = {name: value for name, value in chances.items() if name != branch}
    rest, total = min(1.0, max(0.0, 1 - chance)), sum(others.values())
    shared = {name: rest * value / total if total else rest / len(others) for name, value in others.items()}
    return {name: float(f"{shared.get(name, chance):.12g}") for name in chances}


def _tunnel(study: _Study) -> Iterator[Lever]:
    for path, section in study.items("cross_section").items():
        yield _spacing(study, path, section)
    yield from _traffic(study)
    yield from study.levers(
        {"train.passengers": tr("People on the train"), "evacuation.alarm_s": tr("Time until the escape starts (s)")}
    )


def _spacing(study: _Study, path: str, section: str) -> Lever:
    """The new spacing joins the listed ones, and becomes the chosen one."""
    key = f"{path}.chosen_spacing_m"
    sql = "SELECT spacing_m FROM tunnel_results WHERE study = ? AND cross_section = ?"
    listed = set(study.reader.frame(sql, study.name, section)["spacing_m"])

    def changes(spacing_m: float) -> Changes:
        longer = {f"{path}.spacings_m": [_as_written(one) for one in sorted({*listed, spacing_m})]}
        return {**({} if spacing_m in listed else longer), key: _as_written(spacing_m)}

    remark = tr("Once a spacing is chosen, only cross-sections with a chosen spacing get a verdict.")
    return Lever(
        key, tr("Chosen spacing for {section} (m)", section=section), study.number(key), changes, remark=remark
    )


def _fire(study: _Study) -> Iterator[Lever]:
    targets = study.items("target")
    path = study.one_of(tr("Target to change"), targets, "if_target")
    written = [
        {"name": name, **{key: study.number(f"{at}.{key}") for key in _TARGET_KEYS}} for at, name in targets.items()
    ]
    # Default targets must be written out before one of them can be changed.
    first = {"target": written} if f"{path}.name" in study.defaults else {}
    labels = (tr("Temperature that damages it (°C)"), tr("Heat flux that damages it (kW/m²)"))
    for key, label in zip(_TARGET_KEYS, labels, strict=True):
        yield _plain(f"{path}.{key}", label, study.number(f"{path}.{key}"), first)
    yield from study.levers(
        {
            "acceptable_probability": tr("Acceptable probability of damage (0 to 1)"),
            "heat_release_uncertainty": tr("Allowance for a larger fire (0 to 1)"),
        }
    )


def _sil(study: _Study) -> Iterator[Lever]:
    path = study.one_of(tr("Function to change"), study.items("function"), "if_function")
    return study.levers(
        {
            "tolerable_individual_risk_per_year": tr("Tolerable individual risk a year"),
            f"{path}.uses_per_year": tr("Uses a year, N"),
            f"{path}.hazard_duration_h": tr("Duration, D (h)"),
        }
    )
