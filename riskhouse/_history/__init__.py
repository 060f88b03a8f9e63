"""Looking back over runs: what was, what changed, and why. It reads the warehouse, and never models or loads."""
