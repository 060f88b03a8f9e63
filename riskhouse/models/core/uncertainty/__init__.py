"""Monte Carlo sampling of links and of numbers given as distributions, and the bands that it gives."""
