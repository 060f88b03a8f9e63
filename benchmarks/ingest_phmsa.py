"""From real incidents to a verdict.

`riskhouse ingest` loads PHMSA's export of April 2022 (1,516 reports, 639 columns) and the mileage summary, computes the
tutorial's rate study and pipeline, and publishes. The baseline is Polars reading the same workbook and doing nothing
with it.
"""

from collections.abc import Iterator

from benchmarks.harness import Cost, Figure, Setup, python, riskhouse

BARE_READ = "import sys, polars; polars.read_excel(sys.argv[1], sheet_id=0, infer_schema_length=0)"


def measure(setup: Setup) -> Iterator[Figure]:
    incidents = setup.file("phmsa/2022-04/gtggungs2010toPresent.xlsx")
    mileage = setup.file("phmsa/gas-transmission-gathering.csv")

    def ingest() -> Cost:
        workspace = setup.folder()
        riskhouse(workspace, "init")
        for name in ("pipe-body", "line"):
            (workspace / "studies" / f"{name}.toml.example").rename(workspace / "studies" / f"{name}.toml")
        return riskhouse(workspace, "ingest", incidents, mileage)

    bare, whole = setup.in_turns(lambda: python("-c", BARE_READ, incidents), ingest)
    yield Figure("Files to a published verdict", whole.seconds, "s", at_most=10)
    yield Figure.ratio("Against Polars", whole, bare)
    yield Figure("Memory", whole.peak_gb, "GB", at_most=1)
