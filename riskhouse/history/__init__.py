"""Stored results read back: the runs, key results, the ranking, `diff` and `explain`. Only the last loads a model."""
