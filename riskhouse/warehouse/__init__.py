"""The DuckDB file and the archive behind it: declared tables, versions, publishing and read-only access."""


class WarehouseError(Exception):
    """The warehouse cannot do what was asked. The message says why, and what to do."""


class UnreadableWarehouseError(WarehouseError):
    """The file is damaged, or is no warehouse."""
