"""A risk warehouse for infrastructure. The names in `__all__` are the public API."""

from riskhouse._history.outcomes import Diff, Explanation
from riskhouse._outcomes import Message, RefreshReport, RiskhouseError, RiskhouseWarning, Status, WhatIf
from riskhouse._version import __version__
from riskhouse._workspace import Workspace

__all__ = [
    "Diff",
    "Explanation",
    "Message",
    "RefreshReport",
    "RiskhouseError",
    "RiskhouseWarning",
    "Status",
    "WhatIf",
    "Workspace",
    "__version__",
]
