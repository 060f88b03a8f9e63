"""The evacuation of a train through smoke, and the fractional effective dose (FED) that people take."""
