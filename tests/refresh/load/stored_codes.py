from riskhouse.messages import codes_in
from riskhouse.warehouse.messages import stored_messages
from riskhouse.warehouse.reading import open_published


def stored_codes(workspace, sql):
    """The codes that the table `messages` has for the texts that a query of one column gives."""
    with open_published(workspace.path / "warehouse.duckdb") as reader:
        messages = stored_messages(reader)
        return {code for (text,) in reader.frame(sql).rows() for code in codes_in(messages.get(text))}
