"""Curves and their connections, in NumPy arrays. Nothing here knows of UFL."""
