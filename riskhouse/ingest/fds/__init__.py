"""The output of the Fire Dynamics Simulator: a run is several files, which may still be growing."""
