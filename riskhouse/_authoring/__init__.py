"""Help with writing study files: commented starters and JSON Schemas."""
