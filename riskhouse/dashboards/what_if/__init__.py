"""A study computed again with some keys changed, beside its stored results. Nothing is stored."""
