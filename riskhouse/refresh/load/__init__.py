"""Data files into the next warehouse."""
