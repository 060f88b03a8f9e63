"""Smoke at breathing height: from the built-in model, a table or an FDS run."""
