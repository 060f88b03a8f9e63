"""Published and outside figures, each beside what riskhouse computes. `python -m validation` writes the page."""
