"""How a tunnel study is shown."""
