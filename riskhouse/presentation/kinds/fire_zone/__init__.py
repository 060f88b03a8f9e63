"""How a fire-zone study is shown."""
