"""How each kind of study is shown: a folder named after the kind, whose `page` module holds a `KIND`."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from riskhouse.presentation.kind import Kind

NAMES = frozenset(module.name for module in iter_modules(__path__) if module.ispkg)


@cache
def all_kinds() -> dict[str, "Kind"]:
    """In the order of the menu. They are imported late, since their links to each other need `NAMES`."""
    found = {name: import_module(f"{__name__}.{name}.page").KIND for name in sorted(NAMES)}
    return dict(sorted(found.items(), key=lambda item: item[1].place))


def kind_named(name: str) -> "Kind":
    """One without a module is shown plainly."""
    from riskhouse.presentation.kinds.plain import plain_kind

    return all_kinds().get(name) or plain_kind(name)
