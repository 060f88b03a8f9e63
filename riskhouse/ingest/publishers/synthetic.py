"""Sample files: a real layout with a SYNTHETIC column, loaded under a source of their own so that they never mix."""

from dataclasses import replace

from riskhouse.ingest.export import Format
from riskhouse.messages import msg


def synthetic_variant(real: Format, source: str) -> Format:
    return replace(
        real,
        source=source,
        title=msg("publisher.synthetic_title", "synthetic data in the layout of {title}", title=real.title),
        is_header=lambda keys: "SYNTHETIC" in keys and real.is_header(keys),
        synthetic=True,
    )
