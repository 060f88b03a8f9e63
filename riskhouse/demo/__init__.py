"""The demo workspace and its synthetic data."""
