"""Samples to footfall events: the native core and its float64 reference."""
