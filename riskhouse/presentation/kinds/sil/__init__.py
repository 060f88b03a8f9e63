"""How a SIL study is shown."""
