"""One page a file, drawn by its `show`. A page only arranges."""
