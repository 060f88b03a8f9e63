"""A study computed with some of its keys changed. Nothing is stored."""

from collections.abc import Mapping
from typing import Any

from riskhouse._layout import Layout
from riskhouse._outcomes import Progress, WhatIf
from riskhouse.warehouse.reading import Reader


def what_if(layout: Layout, reader: Reader, name: str, changes: Mapping[str, Any], progress: Progress) -> WhatIf:
    raise NotImplementedError
