"""Numbers and results in the reader's words. Nothing here draws, or reads the warehouse."""
