"""The keys of a pipeline study, and their defaults. Nothing here loads the map libraries."""
