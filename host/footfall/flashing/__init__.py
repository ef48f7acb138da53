"""Putting the tracker on a board: building the core for it, emulating that code, and copying the files."""
