"""Looking back over runs: what was, what changed, and why. Only `explaining` imports the models."""
