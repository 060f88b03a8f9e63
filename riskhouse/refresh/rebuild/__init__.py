"""The warehouse made again from the archive."""
