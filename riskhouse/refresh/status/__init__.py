"""The state of a workspace, and whether its results are up to date."""
