"""The refresh: download, load, compute, publish and notify; and the status that says whether one is due."""
