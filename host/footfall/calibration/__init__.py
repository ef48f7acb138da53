"""Sensor calibration: its file, and fitting it without equipment."""
