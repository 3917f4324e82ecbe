"""Runs and scans that are described by plain data, and written to a folder as they go."""
