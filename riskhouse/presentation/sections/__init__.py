"""What is shown of a study, on its page and in a report alike."""
