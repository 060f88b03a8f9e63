"""How a pipeline study is shown."""
