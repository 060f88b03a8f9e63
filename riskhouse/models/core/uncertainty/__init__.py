"""How sure a result is: seeded sampling of linked rates, and of numbers given as distributions."""
