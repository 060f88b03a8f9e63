"""The names of the codes on FRA's form 54."""

import polars as pl

from riskhouse.ingest.publishers.fra_causes import CAUSES


def _numbered(names: str, codes: str = "123456789ABCDE") -> dict[str, str]:
    return dict(zip(codes, names.split("; "), strict=False))


_TYPES = (
    "Derailment; Head-on collision; Rear-end collision; Side collision; Raking collision; Broken train collision; "
    "Highway-rail crossing; Railroad grade crossing; Obstruction; Explosion or detonation; Fire or violent rupture; "
    "Other impacts; Other"
)
_EQUIPMENT = (
    "Freight train; Passenger train, pulling; Commuter train, pulling; Work train; Single car; Cut of cars; "
    "Yard or switching; Light locomotives; Maintenance or inspection car; Special maintenance-of-way equipment; "
    "Passenger train, pushing; Commuter train, pushing; Electric multiple unit; Diesel multiple unit"
)
CODED_COLUMNS = {
    "TYPE": (2, {f"{code:02}": name for code, name in enumerate(_TYPES.split("; "), 1)}),
    "TYPEQ": (1, _numbered(_EQUIPMENT)),
    "TYPTRK": (1, _numbered("Main; Yard; Siding; Industry")),
    "VISIBLTY": (1, _numbered("Dawn; Day; Dusk; Dark")),
    "WEATHER": (1, _numbered("Clear; Cloudy; Rain; Fog; Sleet; Snow")),
}
"""Column -> (digits of a code, code -> name)."""

_GROUPS = _numbered(
    "Track, roadbed and structures; Signal and communication; Mechanical and electrical failures; Human factors; "
    "Miscellaneous",
    "TSEHM",
)
_SUBGROUPS = {
    f"{letter}{digit}": name
    for letter, digits, names in (
        ("T", "01234", "Roadbed; Track geometry; Rail and joint bars; Frogs and switches; Other way and structure"),
        ("S", "01", "Signals; Remote control"),
        (
            "E",
            "0123456789",
            "Brakes; Trailer or container on flatcar; Body; Coupler and draft system; Truck components; "
            "Axles and journal bearings; Wheels; Locomotives; Doors; Other mechanical and electrical",
        ),
        (
            "H",
            "0123456789",
            "Use of brakes; Physical condition; Flagging and signals; Switching rules; Main track authority; "
            "Train handling and make-up; Speed; Use of switches; Cab signals; Other human factors",
        ),
        ("M", "12345", "Weather; Loading; Highway-rail crossings; Unusual operations; Other miscellaneous"),
    )
    for digit, name in _numbered(names, digits).items()
}


def cause_names(codes: pl.Series) -> pl.DataFrame:
    """CAUSE_NAME, CAUSE_SUBGROUP and CAUSE_GROUP. A code that is not listed is named by its subgroup."""
    code = pl.lit(codes).str.to_uppercase()
    subgroup = code.str.slice(0, 2).replace_strict(_SUBGROUPS, default=None, return_dtype=pl.String)
    # A mechanical failure's code ends in C on a car, and in L on a locomotive.
    name = code.str.replace(r"^(E..)[CL]$", "$1").replace_strict(CAUSES, default=None, return_dtype=pl.String)
    on_locomotive = pl.when(code.str.contains("^E..L$")).then(pl.lit(" (locomotive)")).otherwise(pl.lit(""))
    return pl.select(
        CAUSE_NAME=pl.coalesce(name + on_locomotive, pl.format("{} ({})", subgroup, code), code),
        CAUSE_SUBGROUP=subgroup,
        CAUSE_GROUP=code.str.slice(0, 1).replace_strict(_GROUPS, default=None, return_dtype=pl.String),
    )
