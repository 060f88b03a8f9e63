"""Tables and maps written as files."""
