"""How a rate study is shown."""
