"""Simulation runs into the next warehouse."""
