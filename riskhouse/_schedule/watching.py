"""Refresh on the workspace's schedule."""

import threading
from collections.abc import Callable

from riskhouse._layout import Layout
from riskhouse._outcomes import Progress, RefreshReport


def watch(
    layout: Layout, progress: Progress, on_report: Callable[[RefreshReport], None] | None, stop: threading.Event | None
) -> None:
    raise NotImplementedError
