"""What all kinds of study share: declarations, F/N curves, Monte Carlo sampling and measures."""
