"""The refresh that runs by itself: its schedule, its downloads and its webhook."""
