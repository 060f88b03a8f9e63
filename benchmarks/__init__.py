"""Each module here is a benchmark: its docstring is a title and the method, and `measure(setup)` yields figures."""
