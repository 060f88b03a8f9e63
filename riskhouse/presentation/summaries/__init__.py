"""Sections about studies of any kind: the overview, the ranking, changes and a whole study."""
