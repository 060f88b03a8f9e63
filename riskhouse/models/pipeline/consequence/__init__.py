"""Release rates, and the chance of death around an ignited release."""
