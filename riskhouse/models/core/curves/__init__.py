"""F/N curves, criteria and verdicts, shared by every kind of study that has a curve."""
