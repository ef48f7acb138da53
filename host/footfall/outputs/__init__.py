"""A track as files: table, pictures, GeoJSON and report."""
