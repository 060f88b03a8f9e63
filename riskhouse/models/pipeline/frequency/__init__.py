"""Failure frequencies, by hole size and cause."""
