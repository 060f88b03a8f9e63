"""Smoke at breathing height and its FED a minute: from the built-in model, a table or an FDS run."""
