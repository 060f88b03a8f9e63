"""A team's own files, read as riskhouse.toml maps them."""
