"""A workspace's folders and the files that users write: settings, study definitions, starters and schemas."""
