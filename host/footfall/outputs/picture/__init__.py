"""Tracks and plans as PNG and SVG, from one description. Matplotlib would double a short run's time."""
