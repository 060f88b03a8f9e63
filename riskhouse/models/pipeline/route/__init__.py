"""The route: coordinates, segments, junctions and chainage."""
