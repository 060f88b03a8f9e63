"""Routes and populations from map files, in longitude and latitude."""
