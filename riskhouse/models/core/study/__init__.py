"""The keys of a study file: their schema, validation and paths."""
