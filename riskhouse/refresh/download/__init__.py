"""Sources with a url, downloaded into downloads/."""
