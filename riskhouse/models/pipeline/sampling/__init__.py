"""A pipeline's results for many Monte Carlo samples, and with a measure."""
