"""The rows of the result tables, and the warnings, from a study's geometry and frequencies."""
