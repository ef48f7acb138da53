"""Tracks and plans as PNG and SVG, from one description. Matplotlib alone would take half a second."""
