"""The host's end of the link: frames, ports, the walk file and the live session."""
