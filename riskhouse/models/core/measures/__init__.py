"""What a measure removes and costs, and whether it is reasonably practicable."""
