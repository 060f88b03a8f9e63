"""The evacuation of a train through smoke, and the dose that people take."""
