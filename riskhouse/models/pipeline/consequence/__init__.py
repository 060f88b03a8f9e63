"""Consequence models, and the footprints through which the risk calculation sees them."""
