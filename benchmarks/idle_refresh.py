"""A refresh with nothing new.

`riskhouse refresh` in a workspace that is up to date, against `python -c "import duckdb, polars"`. The workspaces are
the demo; the demo with an overdue source, which is reported again; and one with PHMSA's export of
April 2022 and the mileage summary in its inbox. `status` is timed in a running process, as a page calls it, with a
synthetic log of a million rows in the inbox.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from shutil import copy

from benchmarks.harness import Figure, Setup, python, riskhouse, timed
from riskhouse import Workspace

OVERDUE = '\n[[source]]\nname = "synthetic_gas_transmission"\nexpected_every = "1 day"\n'
LOG = '[[source]]\nname = "log"\nfiles = "log.csv"\ntable = "incidents"\ncolumns.occurred_on = "Date"\n'


def measure(setup: Setup) -> Iterator[Figure]:
    def idle(name: str, workspace: Path) -> Figure:
        riskhouse(workspace, "refresh")
        bare, refresh = setup.in_turns(
            partial(python, "-c", "import duckdb, polars"), partial(riskhouse, workspace, "refresh")
        )
        return Figure.ratio(name, refresh, bare, at_most=4)

    demo = setup.folder()
    riskhouse(demo, "demo", "--no-serve")
    yield idle("The demo", demo)
    with (demo / "riskhouse.toml").open("a") as settings:
        settings.write(OVERDUE)
    yield idle("The demo, with an overdue source", demo)

    logged, rows = setup.workspace(), 1000 if setup.quick else 1_000_000
    (logged / "inbox").mkdir(exist_ok=True)
    (logged / "riskhouse.toml").write_text(LOG)
    lines = (f"{2000 + row % 20}-03-{1 + row % 28:02},synthetic entry {row}\n" for row in range(rows))
    (logged / "inbox" / "log.csv").write_text("Date,Remark\n" + "".join(lines))
    riskhouse(logged, "refresh")
    Workspace(logged).status()
    (status,) = setup.in_turns(partial(timed, Workspace(logged).status))
    yield Figure(f"Status with {rows:,} rows in the inbox", status.seconds, "s", at_most=1)

    real = setup.folder()
    riskhouse(real, "init")
    for name in ("pipe-body", "line"):
        (real / "studies" / f"{name}.toml.example").rename(real / "studies" / f"{name}.toml")
    for name in ("phmsa/2022-04/gtggungs2010toPresent.xlsx", "phmsa/gas-transmission-gathering.csv"):
        copy(setup.file(name), real / "inbox")
    yield idle("PHMSA's files", real)
