"""Every run again, from the files that it had."""

from riskhouse._layout import Layout
from riskhouse._outcomes import Progress, RefreshReport


def rebuild(layout: Layout, progress: Progress) -> RefreshReport:
    raise NotImplementedError
