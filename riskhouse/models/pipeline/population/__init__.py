"""The people near the route."""
