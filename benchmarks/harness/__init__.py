"""What a benchmark is given, what it measures with, and what it yields."""

from benchmarks.harness.figures import TENFOLD_AT_MOST, Figure, NotMeasured, Setup
from benchmarks.harness.timing import Cost, median, python, riskhouse, timed

__all__ = ["TENFOLD_AT_MOST", "Cost", "Figure", "NotMeasured", "Setup", "median", "python", "riskhouse", "timed"]
