"""Indoor position tracking from a sensor on a shoe."""
