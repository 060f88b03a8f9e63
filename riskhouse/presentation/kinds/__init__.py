"""How each kind of study is shown: a folder named after the kind, whose module `page` holds a `PAGE`."""
