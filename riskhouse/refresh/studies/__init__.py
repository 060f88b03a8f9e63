"""Study files and their inputs to the models, and the results into the next warehouse."""
