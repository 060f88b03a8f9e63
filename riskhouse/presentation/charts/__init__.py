"""Functions from frames to Altair charts."""
