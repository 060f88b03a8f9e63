"""Societal risk: fatalities per accident, F/N curves and the worst kilometre."""
