"""How an event tree is shown."""
