"""Pathfinder's detailed occupant export: a row per occupant and time, with the dose taken so far."""

import re
from dataclasses import dataclass

import polars as pl

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.fds.numbers import NotANumberError, has_decimal_commas, to_numbers
from riskhouse.ingest.fds.simulation import Recording, distinct_names
from riskhouse.messages import msg
from riskhouse.text import listing

_HEADER = re.compile(
    r'(?P<hint>(?:"?sep=."?)?\s*)"? *t[ "]*(?P<separator>[,;\t])[ "]*id[ "]*(?P=separator)[ "]*name[ "]*(?P=separator)'
    r'.*?[\r\n]+[ "]*s[ "]*(?P=separator)',
    re.I,
)
_DOSE_COLUMNS = ("fed_total", "fed total", "fed")
_METRES_PER = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}


@dataclass(frozen=True)
class Evacuation:
    occupants: pl.DataFrame
    doses: Recording
    warnings: list[str]


def is_occupant_export(head: str) -> bool:
    return _HEADER.match(head) is not None


def read_occupant_export(text: str) -> Evacuation:
    rows, warnings = _rows(text)
    known_s = pl.col("time_s").filter(pl.col("dose").is_not_null())
    people = (
        rows.sort("time_s", maintain_order=True)
        .group_by("id", maintain_order=True)
        .agg(
            pl.col("name").first(),
            pl.col("dose").max(),
            pl.col("distance").max().alias("distance_m"),
            "time_s",
            samples="dose",
            dose_until_s=known_s.max(),
            last_seen_s=pl.col("time_s").max(),
            got_out=pl.col("location").last() == "",
        )
        .with_columns(dose_is_complete=(pl.col("dose_until_s") >= pl.col("last_seen_s")).fill_null(False))
    )
    names = distinct_names(people.select(pl.coalesce("name", "id")).to_series())
    people = people.with_columns(occupant=pl.Series(names, dtype=pl.String))
    dosed = people.drop_nulls("dose").with_row_index("clock")
    if undosed := people.filter(pl.col("dose").is_null())["occupant"].to_list():
        warnings.append(
            msg(
                "pathfinder.no_dose",
                "it gives no dose (FED) for {occupants}. Their doses are unknown, not 0.",
                occupants=listing(undosed, 4),
            )
        )
    if cut := dosed.filter(~pl.col("dose_is_complete"))["occupant"].to_list():
        warnings.append(
            msg(
                "pathfinder.dose_incomplete",
                "the dose of {occupants} breaks off before they are out, as when the fire simulation ends first. "
                "The whole dose may be higher.",
                occupants=listing(cut, 4),
            )
        )
    if inside := people.filter(~pl.col("got_out"))["occupant"].to_list():
        warnings.append(
            msg(
                "pathfinder.still_inside",
                "it ends before {occupants} got out, so their doses may go on rising.",
                occupants=listing(inside, 4),
            )
        )
    series = dosed.select(
        "clock", "samples", device_id=pl.col("occupant") + " FED", unit=pl.lit(""), quantity=pl.lit("FED")
    )
    occupants = people.select(
        "occupant", "dose", "dose_until_s", "dose_is_complete", "last_seen_s", "got_out", "distance_m"
    )
    return Evacuation(occupants, Recording(series, dosed.select("clock", "time_s")), warnings)


def _rows(text: str) -> tuple[pl.DataFrame, list[str]]:
    header = _HEADER.match(text)
    if header is None:
        raise FileRefusedError(
            msg(
                "pathfinder.no_header",
                "it does not begin with the columns t, id and name above their units. Export it again.",
            )
        )
    separator = header["separator"]
    warnings: list[str] = []
    text = text[header.end("hint") :]
    text = text if "\n" in text else text.replace("\r", "\n")
    text = re.sub(f'{separator} +"', f'{separator}"', text)
    above, _, last = text.rpartition("\n")
    # FED is the last column, so a line that is cut within it still has all its cells.
    if above and last.strip() and not _is_whole(last, above, separator):
        text = above
        warnings.append(msg("pathfinder.truncated_line", "its last line is cut short, and was left out."))
    try:
        cells = pl.read_csv(text.encode(), separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        raise FileRefusedError(
            msg("pathfinder.malformed_row", "a row has more cells than the header, or an open quote. Export it again.")
        ) from None
    headers = {name.strip(' *"').lower(): name for name in cells.columns}
    doses = [headers[key] for key in _DOSE_COLUMNS if key in headers]
    wanted = {"time_s": headers["t"], "dose": next(iter(doses), None), "distance": headers.get("distance")}
    cells = cells.select(pl.all().str.strip_chars().replace("", None))
    cells = cells.with_row_index("line", 2 + header["hint"].count("\n"))
    cells = cells.filter(pl.any_horizontal(pl.exclude("line").is_not_null()))
    unit = cells[headers["distance"]][0] if "distance" in headers else "m"
    if unit not in _METRES_PER:
        raise FileRefusedError(
            msg(
                "pathfinder.distance_unit",
                'its distances are in "{unit}", not in m or ft. Export it again in SI units.',
                unit=unit or "",
            )
        )
    cells = cells.slice(1)
    if cells.is_empty():
        raise FileRefusedError(
            msg("pathfinder.no_occupants", "it holds no occupant. Export it again when the evacuation has run.")
        )
    sample = ";".join(cells[name].drop_nulls().str.join(";").item() for name in wanted.values() if name)
    decimal_commas = has_decimal_commas(sample, ";")
    rows = cells.select(
        "line",
        id=pl.col(headers["id"]),
        name=pl.col(headers["name"]),
        location=pl.col(headers["location"]).fill_null("") if "location" in headers else pl.lit(None, pl.String),
        **{
            column: _numbers(cells, name, decimal_commas) if name else pl.lit(None, pl.Float64)
            for column, name in wanted.items()
        },
    )
    if (wrong := rows.filter(pl.col("time_s").is_null() | pl.col("id").is_null() | (pl.col("dose") < 0))).height:
        raise FileRefusedError(
            msg(
                "pathfinder.bad_row",
                "line {line} lacks its time or id, or has a negative dose. Mend it.",
                line=wrong["line"][0],
            )
        )
    return rows.with_columns(pl.col("distance") * _METRES_PER[unit]), warnings


def _is_whole(last: str, above: str, separator: str) -> bool:
    if last.count('"') % 2 or last.count(separator) < above.partition("\n")[0].count(separator):
        return False
    cell, cell_above = (line.rpartition(separator)[2].strip() for line in (last, above[-1000:]))
    return not re.fullmatch(r"\d+\.\d{6}", cell_above) or len(cell.partition(".")[2]) == 6 or not cell


def _numbers(cells: pl.DataFrame, column: str, decimal_commas: bool) -> pl.Series:
    try:
        return pl.Series(to_numbers(cells[column], decimal_commas), nan_to_null=True)
    except NotANumberError as error:
        raise error.refusal(cells["line"][error.index], column) from None
