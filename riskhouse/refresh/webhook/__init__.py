"""The webhook that is told when a verdict changes."""
